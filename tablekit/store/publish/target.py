"""Connecting to the database that a URL names. No message from here holds its password."""

import os
import re
import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import quote, quote_plus

from sqlalchemy import URL, Connection, NullPool, create_engine, make_url
from sqlalchemy.exc import ArgumentError, NoSuchModuleError, SQLAlchemyError

from tablekit.errors import StoreError

_SECRET = re.compile("pass|pwd|secret|token|credential|odbc_connect", re.IGNORECASE)
_POSTGRES = "postgresql+pg8000"  # the one driver whose licence and wheels suit every user
_EXAMPLE = "postgresql://user@host/database or sqlite:///file.db"


def parse_url(text: str) -> URL:
    """An error does not repeat the text, as there is no telling which part is the password."""
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise StoreError(f"That is no database URL. Give one such as {_EXAMPLE}.") from None
    after_password = (url.host, url.database, *url.query)
    if url.get_backend_name() != "sqlite" and any("@" in (each or "") for each in after_password):
        raise StoreError("The URL is ambiguous. In a password, write @ as %40 and / as %2F.")
    if url.drivername in ("postgres", "postgresql"):
        url = url.set(drivername=_POSTGRES)
    return url


def shown_url(url: URL) -> str:
    """Without the password, the driver or the parameters, which may hold more secrets."""
    bare = URL.create(url.get_backend_name(), url.username, None, url.host, url.port, url.database)
    return bare.render_as_string()


def sqlite_file(url: URL) -> Path | None:
    return Path(url.database) if url.get_backend_name() == "sqlite" and url.database else None


@contextmanager
def transaction(url: URL) -> Iterator[Connection]:
    """Commit all that the block does, or none of it."""
    if url.drivername == _POSTGRES and not url.password and "password" not in url.query:
        url = url.set(password=os.environ.get("PGPASSWORD"))
    try:
        with _connect(url) as connection, connection.begin():
            if connection.dialect.name == "sqlite":  # its driver begins none for a CREATE or DROP
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection
    except (SQLAlchemyError, OSError) as error:
        raise _failure(url, _cause(error)) from None


def _connect(url: URL) -> Connection:
    try:
        address, arguments = _pg8000_arguments(url) if url.drivername == _POSTGRES else (url, {})
        return create_engine(address, poolclass=NullPool, connect_args=arguments).connect()
    except NoSuchModuleError:
        raise _failure(url, f"SQLAlchemy knows no such database. Try {_EXAMPLE}") from None
    except ImportError as error:
        package = '".[postgres]" in a clone of tablekit' if error.name == "pg8000" else error.name
        raise _failure(url, f"its driver is missing; run pip install {package}") from None
    except (TypeError, ValueError) as error:  # a parameter that the driver does not take
        raise _failure(url, str(error)) from None


def _pg8000_arguments(url: URL) -> tuple[URL, dict[str, Any]]:
    """Translate the parameters of PostgreSQL's own client, which hosted services hand out."""
    query = {name: values[-1] for name, values in url.normalized_query.items()}
    mode, roots = query.pop("sslmode", "prefer"), query.pop("sslrootcert", None)
    context: object = {"disable": False, "require": True}.get(mode)
    if mode in ("verify-ca", "verify-full"):
        context = verifying = ssl.create_default_context(cafile=roots)
        verifying.check_hostname = mode == "verify-full"
    elif context is None and mode not in ("allow", "prefer"):
        raise ValueError(f"there is no sslmode {mode!r}")
    return url.set(query=query), {"ssl_context": context}


def _cause(error: Exception) -> str:
    """The server's own words, without the statement and its values."""
    original = getattr(error, "orig", None) or error
    fields = original.args[0] if original.args else None
    if isinstance(fields, dict):  # as pg8000 gives them: the message and its detail
        return "; ".join(str(fields[code]) for code in "MD" if code in fields)
    return str(original).strip()


def _failure(url: URL, cause: str) -> StoreError:
    secrets = [
        url.password,
        *(v for n, vs in url.normalized_query.items() if _SECRET.search(n) for v in vs),
    ]
    for secret in filter(None, secrets):
        for spelling in (str(secret), quote(str(secret), safe=""), quote_plus(str(secret))):
            cause = cause.replace(spelling, "***")
    return StoreError(f"Cannot publish to {shown_url(url)}: {cause.rstrip('.')}.")
