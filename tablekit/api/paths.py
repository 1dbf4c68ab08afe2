"""Where the database is, and where a table came from."""

import hashlib
import os
from pathlib import Path
from typing import TypeAlias

StrPath: TypeAlias = str | os.PathLike[str]


def database_path(db: StrPath | None) -> Path:
    """`db`, else TABLEKIT_DB, else a file in the user's data folder."""
    chosen = os.environ.get("TABLEKIT_DB") or None if db is None else db
    if chosen is None:
        from platformdirs import user_data_path

        return user_data_path("tablekit", appauthor=False) / "tablekit.db"
    return Path(os.path.expanduser(chosen))  # noqa: PTH111, as Path's raises on an unknown user


def path_of(source: object) -> StrPath | None:
    """None for a source that is no file, such as a DataFrame."""
    return source if isinstance(source, str | os.PathLike) else None


def origin_of(source: object) -> str | None:
    """Tells a file from others of its name. A digest of its path, as databases get passed on."""
    if (path := path_of(source)) is None:
        return None
    return hashlib.sha256(os.fsencode(os.path.realpath(path))).hexdigest()


def digest_of(source: object) -> str:
    """Tells a file by its content, wherever it has moved; "" for what is no regular file."""
    if (path := path_of(source)) is None or not Path(path).is_file():
        return ""
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
