"""Writing a file so that it is replaced whole or not at all."""

import io
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TextIO

from tablekit.errors import WriteError


@contextmanager
def atomic_bytes(path: Path) -> Iterator[BinaryIO]:
    """A stream whose content replaces `path` once the block has ended without an error."""
    try:
        if path.is_dir():
            raise WriteError(f"Cannot write {path}: it is a folder.")
        if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
            with path.open("wb") as stream:
                yield stream
        else:
            with _replacing(Path(os.path.realpath(path))) as stream:
                yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        missing = isinstance(error, FileNotFoundError)
        cause = f"the folder {path.parent} does not exist" if missing else _cause(error)
        raise WriteError(f"Cannot write {path}: {cause}.") from error


@contextmanager
def atomic_text(path: Path) -> Iterator[TextIO]:
    """As `atomic_bytes`, for UTF-8 text whose line ends are kept as written."""
    with atomic_bytes(path) as stream:
        text = io.TextIOWrapper(stream, encoding="utf-8", errors="replace", newline="")
        yield text
        text.detach()


def make_folder(folder: Path) -> None:
    """Make `folder` and its parents where they are missing."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except FileExistsError as error:
        raise WriteError(f"Cannot write into {folder}: it is a file, not a folder.") from error
    except OSError as error:
        raise WriteError(f"Cannot make the folder {folder}: {_cause(error)}.") from error


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    draft = target.with_name(f".tablekit-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as stream:
            if target.exists():
                if not os.access(target, os.W_OK):
                    raise PermissionError("it is read-only")
                shutil.copymode(target, draft)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _cause(error: OSError) -> str:
    return (error.strerror or str(error)).lower()
