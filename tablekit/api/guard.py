"""The one guard before every output: it must not replace a database or a table's source."""

import os
from collections.abc import Iterable
from pathlib import Path

from tablekit import bundled, limits
from tablekit.api.paths import StrPath, database_path, digest_of, origin_of
from tablekit.errors import WriteError

_SQLITE = b"SQLite format 3\0"
_COMPANIONS = ("-wal", "-shm", "-journal")  # SQLite's own files beside a database


def protect(
    targets: Iterable[StrPath | None], reads: Iterable[StrPath | None], digests: Iterable[str] = ()
) -> None:
    """Refuse if any target is, by its path or its content, a file that must not be lost.

    `reads` are the files that the work was done from, databases among them, and `digests` the
    content of those that may have moved since.
    """
    files = [Path(os.path.realpath(path)) for path in reads if path is not None]
    contents = frozenset(digests)
    for target in (Path(path) for path in targets if path is not None):
        try:
            reason = _why_not(target, files, contents)
        except OSError:
            continue  # the write itself will name the cause
        if reason:
            raise WriteError(f"Will not write over {target}, {reason}. Choose another name.")


def _why_not(target: Path, reads: list[Path], digests: frozenset[str]) -> str | None:
    real = Path(os.path.realpath(target))
    if real in reads and (real.is_file() or not real.exists()):
        return "which this command reads"
    owners = (Path(str(real).removesuffix(suffix)) for suffix in _COMPANIONS)
    if any(map(_is_database, (real, *owners))):
        return "which holds a database"
    if not real.is_file() or not 0 < real.stat().st_size <= limits.FILE_BYTES:
        return None
    if any(path.exists() and real.samefile(path) for path in reads):
        return "which this command reads"
    digest = digest_of(real)
    if digest in digests or digest in map(digest_of, bundled.RAW.iterdir()):
        return "from which a table was read"
    from tablekit.store.sources import table_read_from

    data = real.read_bytes()
    for database in filter(_is_database, {*reads, database_path(None)}):
        if table_id := table_read_from(database, origin_of(real) or "", data):
            return f"from which the table {table_id!r} was read"
    return None


def _is_database(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(_SQLITE)) == _SQLITE
