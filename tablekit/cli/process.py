"""Running a command as a well-behaved process: its streams, warnings and exit code."""

import io
import logging
import os
import sys
import traceback
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any, TextIO, cast

from typer.main import get_command

from tablekit.cli.app import make_app
from tablekit.errors import IN_REPORT, TablekitError, WriteError
from tablekit.report.terminal.console import warn

BAD_INPUT = 2
BUG = 70  # EX_SOFTWARE; Python's own 1 would read as "check found faults"
INTERRUPTED = 130  # these two are what a shell reports for SIGINT and SIGPIPE
CLOSED_PIPE = 141


class _ClosedPipe(BaseException):
    """Not an OSError, which Typer and Rich would each turn into exit code 1."""


class _Output:
    """Standard output, with failures to write told apart from any other OSError."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            return self._stream.write(text)
        except OSError as error:
            raise self._give_up(error) from error

    def writelines(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.write(line)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError as error:
            raise self._give_up(error) from error

    def _give_up(self, error: OSError) -> BaseException:
        # Python flushes once more as it exits, and would complain of what is still buffered.
        with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), self._stream.fileno())
        if isinstance(error, BrokenPipeError):
            return _ClosedPipe()
        return WriteError(f"Cannot write the output: {error.strerror}.")


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if not hasattr(record, IN_REPORT):
            warn(record.getMessage())


@contextmanager
def _streams() -> Iterator[None]:
    """Files and pipes get UTF-8 whatever the locale; a terminal gets what it can show."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    # The libraries' own logging, such as pdfminer's on every odd font, is not for users.
    handlers = {
        logging.getLogger(): logging.NullHandler(),
        logging.getLogger("tablekit"): _Warnings(),
    }
    for logger, handler in handlers.items():
        logger.addHandler(handler)
    try:
        with redirect_stdout(cast(TextIO, _Output(sys.stdout or io.StringIO()))) as output:
            try:
                yield
            finally:
                output.flush()
    finally:
        for logger, handler in handlers.items():
            logger.removeHandler(handler)


def run(arguments: Sequence[str] | None) -> int:
    try:
        with _streams():
            get_command(make_app()).main(arguments, prog_name="tablekit")
    except SystemExit as stop:
        return int(stop.code or 0)
    except TablekitError as error:
        warn(f"Error: {error}")
        return BAD_INPUT
    except MemoryError:
        warn("Error: There is not enough memory for this input.")
        return BAD_INPUT
    except (_ClosedPipe, BrokenPipeError):
        return CLOSED_PIPE
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception:
        warn(f"{traceback.format_exc()}This is a bug in tablekit, not a fault of the input.")
        return BUG
    return 0
