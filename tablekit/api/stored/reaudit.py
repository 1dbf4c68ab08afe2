"""Auditing stored tables again, from the print that is stored with them."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, cast

from tablekit.api.auditing import TableOptions, audit_tables
from tablekit.api.reports import AuditReport
from tablekit.api.stored.changes import Change, changes_between
from tablekit.api.stored.reaudit_layout import improves, keeps_names, other_layout
from tablekit.api.stored.storing import recordable
from tablekit.discover import without_found_laws
from tablekit.errors import StoreError
from tablekit.model.audit import Audit
from tablekit.model.info import TableInfo
from tablekit.store import catalog
from tablekit.store.connection import reading
from tablekit.store.load import load_audit, load_verdicts
from tablekit.store.reprint import printed_table
from tablekit.store.review.apply import apply_decisions
from tablekit.store.review.decisions import Decision, load_decisions

log = logging.getLogger("tablekit")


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
        audit = _audit_again(verdicts, history, entry, given)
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
    entry: catalog.Entry,
    given: Mapping[str, Any],
) -> Audit:
    """The table as it was laid out, unless today's reading of the same grid does better."""
    recorded = entry.options
    options = {**(recorded or {}), "laws": None, **given}
    stored, other = printed_table(verdicts), None
    # A law that was found in a user's own catalogue stays, unless that is given again.
    if options["laws"] or "laws" not in (recorded or {}) or not options.get("discover", True):
        stored = without_found_laws(stored)
        if recorded is None or catalog.is_earlier(entry.audited_by):
            other = other_layout(stored, recorded)
    tables = [stored, other] if other and keeps_names(other.info, stored.info) else [stored]
    if given.get("throughout"):
        tables = [replace(table, info=_throughout(table.info)) for table in tables]
    first, *others = audit_tables(tables, cast(TableOptions, options))
    audit = next((each for each in others if improves(each, first, history)), first)
    if other and audit is first:
        log.warning(
            "%s keeps its columns, though this release would read %s differently. "
            "To see how, run `tablekit check` on that file.",
            *(stored.info.id, stored.info.source),
        )
    return replace(audit, info=replace(audit.info, notes=tuple(dict.fromkeys(audit.info.notes))))


def _throughout(info: TableInfo) -> TableInfo:
    declared = (replace(each, throughout=bool(each.formula)) for each in info.quantities)
    return replace(info, quantities=tuple(declared))
