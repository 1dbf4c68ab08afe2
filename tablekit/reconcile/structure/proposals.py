"""What a structural step would change, and the one place that weighs and applies it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from tablekit.model.arrays import Floats, Ints
from tablekit.model.audit import NONE, Finding
from tablekit.reconcile import messages
from tablekit.reconcile.workspace import Lattice, Panel, gather

# Separate accidents do not strike more of a table than this; one misreading does.
_LARGE_SHARE = 0.4
_MANY_KEYS = 3  # fewer may be accidents, however short the table

KEPT = "Nothing shows that the print is wrong, so it is kept; a review can accept the law's values."


@dataclass(frozen=True)
class Move:
    """Cells that belong in other columns, some rows further down, or with NONE nowhere."""

    quantity: str
    cells: Ints
    column: Ints | int = NONE
    down: int = 0


@dataclass(frozen=True)
class Blame:
    """Wrong cells that share the finding's cause, with what they would be without it."""

    quantity: str
    cells: Ints
    values: Floats | None = None


@dataclass(frozen=True)
class Keep:
    """Cells that disagree with the law, with no evidence that it is they that are wrong."""

    quantity: str
    cells: Ints


@dataclass(frozen=True)
class Rekey:
    """The value of a printed key that the finding is about."""

    key: str
    entry: int
    value: float
    doubtful: bool = False


Change = Move | Blame | Keep | Rekey


@dataclass(frozen=True)
class Proposal:
    finding: Finding
    changes: tuple[Change, ...] = ()


def adopt(lattice: Lattice, proposals: Iterable[Proposal]) -> bool:
    """Weigh the proposals of one step together, apply them, and tell whether there were any."""
    taken = _weighed(lattice, list(proposals))
    for proposal in taken:
        finding = lattice.report(proposal.finding)
        for change in proposal.changes:
            _apply(lattice, change, finding)
    return bool(taken)


def misread(kept: Sequence[tuple[Panel, Ints]], sign: str, remedy: str) -> Proposal:
    """Leave cells as printed, because of a `sign` that the table was read wrongly."""
    panel, cells = kept[0]
    message = f"The table was likely read wrongly: {sign}. They are left as printed. {remedy}"
    finding = messages.finding_at(panel, cells[0], "region", "misread-table", message, 0.8)
    return Proposal(finding, tuple(Keep(panel.name, cells) for panel, cells in kept))


def _weighed(lattice: Lattice, proposals: list[Proposal]) -> list[Proposal]:
    """The proposals, but one doubt in place of those that would rewrite a large share."""
    rewriting = [p for p in proposals if _rewrites(lattice, p)]
    if len(rewriting) < 2:
        return proposals
    changes = [change for proposal in rewriting for change in proposal.changes]
    if keys := [change for change in changes if isinstance(change, Rekey)]:
        axis, entries = lattice.axes[keys[0].key], [key.entry for key in keys]
        large = len(keys) >= _MANY_KEYS and len(keys) > _LARGE_SHARE * (len(axis.value) - 1)
        kept = [
            (panel, np.flatnonzero(np.isin(gather(axis.entry, panel.row, panel.column), entries)))
            for panel in lattice.panels.values()
            if large and panel.quantity.formula and any(a is axis for a in lattice.axes_of(panel))
        ]
        sign = f"the values under {len(keys):,} of its {axis.key.name} fit the law for other keys"
        remedy = f"Check that the right line or column is taken as {axis.key.name}."
    else:
        scaled = [change for change in changes if isinstance(change, Blame)]
        panel, cells = lattice.panels[scaled[0].quantity], np.hstack([s.cells for s in scaled])
        large = len(cells) > _LARGE_SHARE * len(panel) and not panel.quantity.throughout
        kept = [(panel, np.sort(cells))] if large else []
        sign = f"{len(cells):,} of the {len(panel):,} values of {panel.name} are in other units"
        remedy = "Check that it is one table of one quantity."
    if not (kept := [(panel, cells) for panel, cells in kept if len(cells)]):
        return proposals
    others = [p for p in proposals if not _rewrites(lattice, p)]
    return [*others, misread(kept, sign, remedy)]


def _rewrites(lattice: Lattice, proposal: Proposal) -> bool:
    """Whether it puts another number in the place of one that is printed."""
    return any(
        abs(lattice.axes[change.key].value[change.entry] - change.value) > 0
        if isinstance(change, Rekey)
        else isinstance(change, Blame) and change.values is not None
        for change in proposal.changes
    )


def _apply(lattice: Lattice, change: Change, finding: int) -> None:
    if isinstance(change, Rekey):
        axis, entry = lattice.axes[change.key], change.entry
        axis.value[entry], axis.doubtful[entry] = change.value, change.doubtful
        axis.finding[entry] = finding
        return
    panel, cells = lattice.panels[change.quantity], change.cells
    if isinstance(change, Move):
        panel.home_row[cells] += change.down
        panel.home_column[cells], panel.placement[cells] = change.column, finding
    elif isinstance(change, Keep):
        panel.keep(cells, lattice.findings[finding].cause, finding)
    else:
        panel.explain(cells, lattice.findings[finding].cause, finding)
        if change.values is not None:
            panel.proposal[cells] = change.values
