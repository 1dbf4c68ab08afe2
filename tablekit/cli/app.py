"""All the commands, in the order of the help."""

import inspect
from collections.abc import Callable
from typing import Annotated

from typer import Exit, Option, Typer

from tablekit import __version__
from tablekit.cli import ask, design, files, plot, publish, review, stored

COMMANDS: tuple[Callable[..., None], ...] = (
    *(stored.build, stored.tables, stored.show, stored.explain, stored.errata, plot.plot),
    *(ask.lookup, ask.inverse, *design.COMMANDS),
    *(stored.sql, stored.export, publish.publish),
    *(files.extract, files.check, files.init, files.ingest, stored.reaudit, stored.remove),
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"tablekit {__version__}")
        raise Exit


def _root(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Audit printed tables against their formulas, and query the clean values.

    Exit codes: 0 fine, 1 `check` found faults, 2 bad input.
    """


def _help(command: Callable[..., None]) -> str:
    """The docstring, with Click's mark that keeps the example from being wrapped."""
    return (inspect.getdoc(command) or "").replace("Example:", "\b\nExample:")


def _group(callback: Callable[..., None]) -> Typer:
    return Typer(
        callback=callback,
        help=_help(callback),
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )


def make_app() -> Typer:
    app, actions = _group(_root), _group(review.review)
    for command in COMMANDS:
        app.command(help=_help(command))(command)
    for name, action in review.ACTIONS.items():
        actions.command(name, help=_help(action))(action)
    app.add_typer(actions, name="review")
    return app
