"""Auditing stored tables again, from the print that is stored with them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, cast

import numpy as np

from tablekit.api.auditing import TableOptions, audit_tables, settings_of
from tablekit.api.changes import Change, changes_between
from tablekit.api.reports import AuditReport
from tablekit.api.storing import recordable
from tablekit.discover import without_found_laws
from tablekit.errors import StoreError, TablekitError
from tablekit.model.audit import Audit, Status
from tablekit.model.grid import Document
from tablekit.model.info import Key, Quantity, TableInfo
from tablekit.model.table import Table
from tablekit.spec import infer_table
from tablekit.store import catalog
from tablekit.store.connection import reading
from tablekit.store.load import load_audit, load_verdicts
from tablekit.store.reprint import number_in, printed_table
from tablekit.store.review.apply import apply_decisions
from tablekit.store.review.decisions import Decision, load_decisions
from tablekit.store.review.marks import Finder

_CHANGED = (Status.CORRECTED, Status.RECOMPUTED, Status.SUSPECT, Status.SPURIOUS)
_OF_THE_FILE = ("table", "all", "pages", "encoding")  # options whose work the stored grid embodies


@dataclass(frozen=True)
class Reaudit:
    """What auditing one stored table again has changed."""

    table_id: str
    audited_by: str  # the release that made the former verdicts
    former_findings: int
    changes: Sequence[Change]
    report: AuditReport  # of the new verdicts, with the decisions applied


def reaudit(
    path: Path, table_ids: Sequence[str], given: Mapping[str, Any], dry_run: bool
) -> list[Reaudit]:
    """These ingested tables, or else the outdated ones. `given` adds to their recorded options."""
    with reading(path) as connection:
        chosen = dict.fromkeys(table_ids) or catalog.outdated_ids(connection)
        entries = [catalog.load_entry(connection, table_id) for table_id in chosen]
    for entry in entries:
        if entry.bundled:
            raise StoreError(f"{entry.info.id!r} is bundled; `tablekit build` audits it again.")
    renewals, results = [], []
    for entry in entries:
        with reading(path) as connection:
            verdicts, before = (
                load(connection, entry.info.id) for load in (load_verdicts, load_audit)
            )
            history = load_decisions(connection, entry.info.id)
        audit = _audit_again(verdicts, history, entry.options, given)
        after = apply_decisions(audit, history)
        options = None if entry.options is None else recordable({**entry.options, **given})
        renewals.append((verdicts, audit, options))
        summary = (entry.info.id, entry.audited_by, len(verdicts.findings))
        results.append(
            Reaudit(*summary, changes_between(before, after), AuditReport([after], [path]))
        )
    if renewals and not dry_run:
        from tablekit.store.write import store_reaudited

        store_reaudited(path, renewals)
    return results


def _audit_again(
    verdicts: Audit,
    history: Sequence[Decision],
    recorded: Mapping[str, Any] | None,
    given: Mapping[str, Any],
) -> Audit:
    """The table as it was laid out, unless today's reading of the same grid does better."""
    options = {**(recorded or {}), "laws": None, **given}
    tables = [stored := printed_table(verdicts)]
    # A law that was found in a user's own catalogue stays, unless that is given again.
    if options["laws"] or "laws" not in (recorded or {}) or not options.get("discover", True):
        tables = [stored := without_found_laws(stored)]
        if not (_needed_a_spec(stored) if recorded is None else "spec" in recorded):
            fresh = next(_fresh_readings(stored, recorded), None)
            tables += [fresh] if fresh and not _same_lattices(fresh, stored) else []
    if given.get("throughout"):
        tables = [replace(table, info=_throughout(table.info)) for table in tables]
    first, *others = audit_tables(tables, cast(TableOptions, options))
    audit = next((each for each in others if _improves(each, first, history)), first)
    return replace(audit, info=replace(audit.info, notes=tuple(dict.fromkeys(audit.info.notes))))


def _throughout(info: TableInfo) -> TableInfo:
    declared = (replace(each, throughout=bool(each.formula)) for each in info.quantities)
    return replace(info, quantities=tuple(declared))


def _needed_a_spec(table: Table) -> bool:
    """Whether the table holds what options cannot say. The first release recorded no spec."""
    info = table.info
    if info.claims or info.rules or info.pipe or info.citation or info.labels:
        return True
    keys = (key.printed for page in table.pages for key in page.keys.values() if key.labels is None)
    readings = {pair for each in keys for pair in zip(each.text, each.number, strict=True)}
    return any(each.approximate for each in info.quantities) or any(
        number_in(text, info.decimal)[0] != key for text, key in readings if np.isfinite(key)
    )


def _fresh_readings(stored: Table, recorded: Mapping[str, Any] | None) -> Iterator[Table]:
    """The grid as today's inference lays it out, if that has the same variables."""
    info = stored.info
    document = Document(info.source, "stored", [stored.grid], image_data=stored.image_data)
    known = _variables(info)

    def described(variables: Sequence[Any]) -> tuple[Any, ...]:
        texts = ("unit", "title", "original")
        return tuple(replace(v, **{n: getattr(known[v.name], n) for n in texts}) for v in variables)

    for options in [recorded] if recorded is not None else _likely_options(stored):
        own = {name: value for name, value in options.items() if name not in _OF_THE_FILE}
        with suppress(TablekitError):
            table = infer_table(document, settings_of(cast(TableOptions, own | {"id": info.id})))
            if _variables(table.info).keys() == known.keys():
                named = replace(
                    table.info,
                    keys=described(table.info.keys),
                    quantities=described(table.info.quantities),
                    title=info.title,
                    source_digest=info.source_digest,
                    notes=(*info.notes, *table.info.notes),
                )
                yield replace(table, info=named, grid=stored.grid)


def _variables(info: TableInfo) -> dict[str, Key | Quantity]:
    return {key.name: key for key in info.keys} | {each.name: each for each in info.quantities}


def _likely_options(stored: Table) -> list[Mapping[str, Any]]:
    """What a table of the first release may have been ingested with, the least binding first."""
    info = stored.info
    laws = {
        "formula": [f"{each.name} = {each.formula}" for each in info.quantities if each.formula],
        "fit": [each.name for each in info.constants if each.fit],
        "constants": {each.name: each.value for each in info.constants},
        "units": {name: each.unit for name, each in _variables(info).items() if each.unit},
        "decimal": info.decimal,
        "throughout": any(each.throughout for each in info.quantities),
    }
    along = {key.along: n for n, key in stored.pages[0].keys.items() if not info.key(n).follows}
    named = laws | {"rows": along.get("row"), "cols": along.get("column")}
    return [named] if "column" in along else [laws, named]


def _same_lattices(first: Table, second: Table) -> bool:
    def content(table: Table) -> Iterator[object]:
        yield table.info.keys, table.info.quantities
        for page in table.pages:
            parts = {**{name: key.printed for name, key in page.keys.items()}, **page.values}
            yield {
                name: (each.text.tolist(), each.number.tobytes()) for name, each in parts.items()
            }

    return list(content(first)) == list(content(second))


def _improves(fresh: Audit, stored: Audit, history: Sequence[Decision]) -> bool:
    """Whether another layout confirms no fewer values, doubts no more, and keeps the decisions.

    Other keys would change the user's view, so those must do strictly better.
    """

    def merit(audit: Audit) -> tuple[int, ...]:
        cells, finder = audit.cells, Finder(audit)
        return (
            int(np.sum((cells.status == Status.CONFIRMED) & ~cells.moved)),
            -int(np.sum(np.isin(cells.status, _CHANGED) | cells.moved)),
            -sum(finder.is_stale(each) for each in history if not each.undone),
        )

    new, old = merit(fresh), merit(stored)
    same_keys = fresh.info.keys == stored.info.keys
    return all(a >= b for a, b in zip(new, old, strict=True)) and (same_keys or new != old)
