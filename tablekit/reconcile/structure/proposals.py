"""What a structural step would change, and the one place that weighs and applies it."""

from collections.abc import Iterable
from dataclasses import dataclass

from tablekit.model.arrays import Floats, Ints
from tablekit.model.audit import NONE, Finding
from tablekit.reconcile.workspace import Lattice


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
class Rekey:
    """The value of a printed key that the finding is about."""

    key: str
    entry: int
    value: float
    doubtful: bool = False


@dataclass(frozen=True)
class Proposal:
    finding: Finding
    changes: tuple[Move | Blame | Rekey, ...] = ()


def adopt(lattice: Lattice, proposals: Iterable[Proposal]) -> bool:
    """Apply proposals, and tell whether there were any."""
    taken = list(proposals)
    for proposal in taken:
        finding = lattice.report(proposal.finding)
        for change in proposal.changes:
            if isinstance(change, Rekey):
                axis, entry = lattice.axes[change.key], change.entry
                axis.value[entry], axis.doubtful[entry] = change.value, change.doubtful
                axis.finding[entry] = finding
                continue
            panel, cells = lattice.panels[change.quantity], change.cells
            if isinstance(change, Blame):
                panel.explain(cells, proposal.finding.cause, finding)
                if change.values is not None:
                    panel.proposal[cells] = change.values
            else:
                panel.home_row[cells] += change.down
                panel.home_column[cells], panel.placement[cells] = change.column, finding
    return bool(taken)
