"""Signs that the reading of a table is at fault, and not its numbers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from tablekit.model.arrays import Floats, Ints
from tablekit.model.audit import NONE
from tablekit.reconcile import messages
from tablekit.reconcile.calibrate.agreement import Survey, survey
from tablekit.reconcile.calibrate.constants import refine
from tablekit.reconcile.calibrate.fit import SPARE_CELLS, Fit, calibrate, sample_of
from tablekit.reconcile.calibrate.law import ONE_OFF, power
from tablekit.reconcile.structure.keys.relabel import entries_of
from tablekit.reconcile.structure.keys.sequence import find_restarts
from tablekit.reconcile.structure.proposals import Proposal, misread
from tablekit.reconcile.workspace import Lattice, Panel, gather, groups, stack
from tablekit.text.formatting import listing, plural

_FAILING = 0.7  # of the cells of a block or a line disagree, for it to be something else
_NEARLY_ALL = 0.9
_LEAST_BLOCK = 3  # lines; fewer may be misread keys
_PERIODS = {2: "second", 3: "third", 4: "fourth"}
_TOO_FEW = 0.05  # of the cells, to fill every fourth line even of a ragged table
_LEAST_REPEATS = {"row": 4, "column": 3}  # a pattern in fewer lines is often chance
_MANY_LINES = 0.2  # of the cells lie in lines that disagree, before other readings are tried
_WAYS = {"column": {-1: "to the left", 1: "to the right"}, "row": {-1: "up", 1: "down"}}
_GLANCE = 60  # cells
_HABIT = 0.02  # of a value; as far as 1.852 for 1.85, or a rounded key, moves it
_OTHER_COLUMNS = 3  # that are tried as the key, as each costs a calibration


def find_second_tables(lattice: Lattice, found: Survey) -> Iterator[Proposal]:
    """Blocks that disagree with the law, where the keys start again and no other key changes."""
    panel = found.panel
    axes = [axis for axis in lattice.axes_of(panel) if not axis.key.follows]
    for axis in axes if found.wrong.any() else ():
        along = axis.along[0]
        if along == "page" or sum(other.along[0] == along for other in axes) > 1:
            continue
        if not (restarts := find_restarts(axis)).any():
            continue
        entry = entries_of(axis, found)
        block = np.cumsum(restarts | (np.diff(axis.page, prepend=NONE) != 0))[entry]
        cells = np.flatnonzero(np.isin(axis.page[entry], axis.page[restarts]) & panel.placed)
        for group in groups(block[cells]):
            own = cells[group]
            failing = found.wrong[own].sum() >= _FAILING * found.readable[own].sum() > 0
            if failing and len(np.unique(entry[own])) >= _LEAST_BLOCK:
                again = np.flatnonzero(restarts & (axis.page == axis.page[entry[own[0]]]))[0]
                sign = (
                    f"{axis.key.name} starts again in line {axis.printed.line[again]}, field "
                    f"{axis.printed.field[again]}, and the {len(own):,} values of {panel.name} in "
                    f"{_lines(panel, own)} do not follow the law of the others"
                )
                yield misread([(panel, own)], sign, "If these are two tables, check each alone.")


def find_misfiled_rows(lattice: Lattice, found: Sequence[Survey]) -> Iterator[Proposal]:
    """Rows that were given the key printed above them, and fit the one printed below."""
    for axis in lattice.axes.values():
        printed = axis.printed
        filled = np.append(False, (np.diff(printed.line) == 0) & (np.diff(printed.field) == 0))
        filled = (filled & (axis.along == "row")) | (printed.text == "")
        if axis.labels is not None or not (filled & (printed.text != "")).any():
            continue
        own = np.flatnonzero(~filled)
        below = axis.value[own].take(np.searchsorted(own, np.arange(len(filled))), mode="clip")
        trial = lattice.keyed(axis, below)
        gained = [(s, survey(trial, s.panel, s.fit).agrees & ~s.agrees) for s in found]
        kept = [(s.panel, np.flatnonzero(cells)) for s, cells in gained if cells.any()]
        # One such row is a copy of its neighbour as likely as not.
        if kept and len(np.unique(kept[0][0].row[kept[0][1]])) > 1:
            rows = np.hstack([panel.row[cells] for panel, cells in kept])
            kept = [
                (s.panel, np.flatnonzero(np.isin(s.panel.row, rows) & ~s.agrees)) for s in found
            ]
            kept = [(panel, cells) for panel, cells in kept if len(cells)]
            lines = map(str, np.unique(kept[0][0].printed.line[kept[0][1]]))
            sign = (
                f"the values in lines {listing(lines)} fit the {axis.key.name} printed "
                "below them, as if it stood in the middle of its group"
            )
            yield misread(kept, sign, f"Put {axis.key.name} in the first row of each group.")


def find_alternate_lines(found: Survey) -> Iterator[Proposal]:
    """Every second, third or fourth row or column disagrees, as another quantity would."""
    panel = found.panel
    cells = np.flatnonzero(found.readable & (panel.finding == NONE))
    other = found.wrong & (found.distance > _HABIT * np.abs(found.middle))
    if panel.quantity.throughout or other[cells].sum() <= _TOO_FEW * len(cells):
        return
    for along, position in (("row", panel.home_row), ("column", panel.home_column)):
        line = np.unique(position[cells], return_inverse=True)[1]
        failing = np.bincount(line, other[cells]) >= _FAILING * np.bincount(line)
        for period, nth in _PERIODS.items():
            phase = np.arange(len(failing)) % period
            for first in range(period):
                marked, others = failing[phase == first], failing[phase != first]
                if len(marked) < _LEAST_REPEATS[along] or marked.mean() < _NEARLY_ALL:
                    continue
                if np.mean(~others) >= _FAILING:
                    own = np.flatnonzero(np.isin(position, position[cells[line % period == first]]))
                    own = own[panel.placed[own] & (panel.finding[own] == NONE)]
                    sign = (
                        f"the values of {panel.name} in every {nth} {along} disagree with the law"
                    )
                    remedy = f"If those {along}s hold another quantity, say so in a spec."
                    yield misread([(panel, own)], sign, remedy)
                    return


def other_reading(settled: Lattice, name: str, fits: Mapping[str, Fit], rejected: bool) -> str:
    """A sentence on another way to read the table under which a law is exact, or "".

    A law that is not `rejected` is only asked if many whole lines disagree with it as printed.
    """
    panel, fit = settled.panels[name], fits[name]
    if panel.quantity.approximate or not (rejected or _lacks_lines(settled, panel, fit)):
        return ""
    lattice = replace(stack(settled.table), data=settled.data)
    panel = lattice.panels[name]
    others = {other: each for other, each in fits.items() if other != name}
    printed = np.count_nonzero(survey(lattice, panel, fit).agrees & fit.noise.exact)
    for trial, how in _readings(lattice, panel, fit, rejected):
        # The constants of a rejected law are no place to start from.
        promising = (rejected and fit.free) or _comes_close(trial, panel, fit)
        other = calibrate(trial, panel, others) if promising else None
        if other and other.guides and other.noise.exact:
            found = survey(trial, panel, other)
            good = np.count_nonzero(found.agrees)
            if good > printed and good >= _NEARLY_ALL * (good + np.count_nonzero(found.wrong)):
                return f"It gives {plural(good, 'value')} to the last digit if {how}."
    return ""


def _comes_close(lattice: Lattice, panel: Panel, fit: Fit) -> bool:
    """A quick look, as a calibration is slow."""
    sample = sample_of(lattice, panel, fit.given).thinned(_GLANCE)
    if len(sample) <= len(fit.free) + SPARE_CELLS:
        return False
    errors = np.abs(sample.errors(refine(fit.given, fit.free, sample, quick=True)))
    close = errors <= ONE_OFF + _HABIT * np.abs(sample.number) / power(sample.last)
    return bool(close.mean() >= _FAILING)


def _lacks_lines(lattice: Lattice, panel: Panel, fit: Fit) -> bool:
    printed = fit.expect(lattice.all_inputs(panel, as_printed=True), panel.shape)
    wrong = ~printed.at(panel.row, panel.column).agrees(*fit.reading(panel))
    return any(
        (np.bincount(line, wrong) >= _FAILING * np.bincount(line))[line].mean() > _MANY_LINES
        for line in (panel.row, panel.column)
    )


def _readings(
    lattice: Lattice, panel: Panel, fit: Fit, rejected: bool
) -> Iterator[tuple[Lattice, str]]:
    axes = [a for a in lattice.axes_of(panel) if a.key.name in fit.law.formula.names]
    for axis in axes:
        name, along, entry = (
            axis.key.name,
            axis.along[0],
            gather(axis.entry, panel.row, panel.column),
        )
        for step, way in _WAYS.get(along, {}).items():
            value = np.where(
                np.roll(axis.page, step) == axis.page, np.roll(axis.value, step), np.nan
            )
            # If no line is left without a key, the values are merely shifted, and are moved back.
            if (
                rejected
                or np.isnan(value)[entry].sum() >= _NEARLY_ALL * np.bincount(entry + 1).max()
            ):
                how = f"every {name} is moved one {along} {way}, so the keys may be out of line"
                yield lattice.keyed(axis, value), how
        for other, values in _columns(lattice, panel) if along == "row" else ():
            value = np.full(len(axis.value), np.nan)
            value[axis.entry[:, 0]], value[-1] = values, np.nan
            yield lattice.keyed(axis, value), f"{other} is taken as {name}, so that may be the key"
    if len(axes) == 2:
        one, two = (axis.key.name for axis in axes)
        exchanged = replace(lattice, axes=lattice.axes | {one: axes[1], two: axes[0]})
        yield exchanged, f"{one} and {two} change places"


def _columns(lattice: Lattice, panel: Panel) -> list[tuple[str, Floats]]:
    """The columns of numbers that no law gives, each with a value for every row."""
    columns = [
        (f"the column {other.name}", other.spread(other.printed.number)[:, 0])
        for other in lattice.panels.values()
        if other.shape[1] == 1 and not (other.quantity.formula or other.quantity.textual)
    ]
    if len(panel) and not lattice.has_header(panel)[:, 0].any():
        first = panel.spread(panel.printed.number)[:, 0]
        columns.insert(0, (f"field {panel.printed.field.min()}", first))
    return columns[:_OTHER_COLUMNS]


def _lines(panel: Panel, cells: Ints) -> str:
    return messages.lines(panel.printed.line[cells].min(), panel.printed.line[cells].max())
