"""The commands of pipe design."""

from tablekit.cli import ask

COMMANDS = (ask.size, ask.run, ask.compare)
