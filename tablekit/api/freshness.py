"""Noticing that a database's bundled tables are missing, or come from another release."""

import logging
from pathlib import Path

from tablekit import bundled
from tablekit.errors import StoreError
from tablekit.store.catalog import bundle_fingerprint
from tablekit.store.connection import reading, revision_of

log = logging.getLogger("tablekit")


def is_outdated(path: Path) -> bool:
    with reading(path) as connection:
        return bundle_fingerprint(connection) not in (None, bundled.fingerprint())


def warn_outdated(path: Path) -> None:
    advice = f"`tablekit build --db {path}` renews them"
    log.warning("The bundled tables in this database come from another release; %s.", advice)


def keep_built(path: Path) -> None:
    """Build a default database that is missing or outdated."""
    missing = revision_of(path) is None
    if not missing and not is_outdated(path):
        return
    from tablekit.api.storing import build

    reason = "first use" if missing else "its bundled tables come from another release"
    log.warning("Building the database %s (%s).", path, reason)
    try:
        build(path)
    except StoreError as error:
        if missing:
            raise
        log.warning("%s Its tables are used as they are.", error)
