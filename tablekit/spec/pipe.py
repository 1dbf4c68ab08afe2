"""The `[table.pipe]` section: which of a table's names play the parts that pipe design needs."""

from collections.abc import Collection
from dataclasses import asdict

from tablekit.errors import suggest
from tablekit.model.info import Pipe
from tablekit.spec.schema import TableSpec


def check_pipe(table: TableSpec) -> None:
    if table.pipe is None:
        return
    players: dict[str, Collection[str]] = {
        "size": table.keys,
        "bore": table.keys,
        "friction": table.keys,
        "loss": table.values,
    }
    for role in ("flow", "size", "bore", "loss", "velocity", "friction"):
        name, names = getattr(table.pipe, role), players.get(role, table.entries)
        message = f"{name!r} cannot play this part. {suggest(name or '', names)}"
        table.require(name is None or name in names, f"pipe.{role}", message)


def pipe_of(table: TableSpec) -> Pipe | None:
    parts = table.pipe
    return Pipe(**asdict(parts) | {"bore": parts.bore or parts.size}) if parts else None
