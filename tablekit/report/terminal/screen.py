"""Lines of text for a terminal or a pipe."""

import textwrap
from typing import TextIO

from rich.color import ColorSystem
from rich.console import Console
from rich.style import Style

from tablekit.model.audit import Status
from tablekit.text.escaping import one_line

STYLES = {
    Status.CONFIRMED: "green",
    Status.PLAUSIBLE: "",
    Status.CORRECTED: "bold yellow",
    Status.RECOMPUTED: "bold red",
    Status.UNCHECKED: "dim",
    Status.SUSPECT: "bold magenta",
    Status.SPURIOUS: "magenta strike",
}
MOVED_STYLE = "cyan"
# Prose is hard to read in longer lines.
_WIDEST_PROSE = 110


class Screen:
    """Colours and wraps for a terminal; a pipe gets whole, plain lines. Nothing is cut off."""

    def __init__(self, out: TextIO, *, colour: bool = True) -> None:
        console = Console(file=out)
        self._out = out
        self._colour = colour and console.color_system is not None and not console.no_color
        self.width = console.width if out.isatty() else None

    def paint(self, text: str, style: str = "") -> str:
        """`text`, made harmless and then coloured."""
        text = one_line(text)
        if not (self._colour and style):
            return text
        return Style.parse(style).render(text, color_system=ColorSystem.STANDARD)

    def put(self, painted: str = "") -> None:
        """Write a line whose parts all come from `paint`."""
        self._out.write(painted.rstrip() + "\n")

    def say(self, text: str, style: str = "", *, lead: str = "", lead_style: str = "") -> None:
        """Write a paragraph, with `lead` hanging before it."""
        text, lead = one_line(text), one_line(lead)
        lines = [text]
        if self.width is not None:
            room = max(min(self.width, _WIDEST_PROSE) - len(lead), 20)
            lines = textwrap.wrap(text, room, break_long_words=False, break_on_hyphens=False)
        margin = self.paint(lead, lead_style)
        for line in lines or [""]:
            self.put(margin + self.paint(line, style))
            margin = " " * len(lead)
