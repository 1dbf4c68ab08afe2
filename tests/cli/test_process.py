"""The command line as a process: streams, exit codes and what it imports."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from typer.main import get_command

import tablekit
from tablekit.cli.app import make_app

ROOT = Path(__file__).parents[2]
TABLEKIT = [sys.executable, "-m", "tablekit"]
GROUP = get_command(make_app())
COMMANDS = {
    **GROUP.commands,
    **{f"review {name}": each for name, each in GROUP.commands["review"].commands.items()},
}


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_an_example_and_takes_db(cli, name):
    assert f"Example: tablekit {name}" in COMMANDS[name].help
    assert "--db" in cli(*name.split(), "--help").out


@pytest.mark.parametrize("name", COMMANDS)
def test_each_example_uses_only_options_that_exist(name):
    for example in re.findall(r"tablekit (.*)", COMMANDS[name].help.partition("Example:")[2]):
        words = shlex.split(example)
        command = COMMANDS.get(" ".join(words[:2])) or COMMANDS[words[0]]
        known = {option for parameter in command.params for option in parameter.opts}
        assert {word for word in words if word.startswith("--")} <= known


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_and_option_is_in_the_manual(name):
    manual = (ROOT / "docs" / "commands.md").read_text("utf-8")
    assert f"`tablekit {name}" in manual
    options = [each for parameter in COMMANDS[name].params for each in parameter.opts]
    assert [each for each in options if each.startswith("-") and each not in manual] == []


def test_version(cli):
    assert cli("--version").out == f"tablekit {tablekit.__version__}\n"


def test_an_error_cannot_send_escape_codes(cli):
    result = cli("extract", "\x1b[2Jmissing.csv")
    assert (result.code, result.out) == (2, "")
    assert "\x1b" not in result.err


def test_a_bug_is_not_mistaken_for_a_finding(cli, monkeypatch):
    monkeypatch.setattr("tablekit.api.auditing.numbered_grids", lambda *_, **__: 1 / 0)
    assert cli("extract", "a.csv").code == 70


@pytest.mark.parametrize(
    "command",
    [("sql", "SELECT * FROM cells", "--format", "csv"), ("show", "pvc-pn10"), ("tables",)],
)
def test_a_closed_pipe_ends_quietly(built_db, command):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [*TABLEKIT, *command, "--db", built_db], stdout=writer, stderr=subprocess.PIPE, cwd=ROOT
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_is_an_error(built_db):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [*TABLEKIT, "tables", "--db", built_db], stdout=full, stderr=subprocess.PIPE, cwd=ROOT
        )
    assert done.returncode == 2
    assert done.stderr == b"Error: Cannot write the output: No space left on device.\n"


def test_a_pipe_gets_utf8_in_any_locale(built_db):
    command = [*TABLEKIT, "sql", "SELECT char(1776) AS a", "--format", "csv", "--db", built_db]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    assert subprocess.check_output(command, env=environment, cwd=ROOT).decode() == "a\n۰\n"


def test_a_lookup_loads_no_heavy_library(built_db):
    script = (
        "import sys; from tablekit.cli import main\n"
        "assert main(sys.argv[1:]) == 0; print(*sys.modules)"
    )
    command = [
        sys.executable,
        "-c",
        script,
        "lookup",
        "pvc-pn10",
        "Q=8.5",
        "D=110",
        "--db",
        built_db,
    ]
    loaded = set(subprocess.check_output(command, text=True, cwd=ROOT).split())
    assert "numpy" in loaded
    assert not loaded & {"pandas", "scipy", "pint", "sqlalchemy", "alembic", "lxml"}
