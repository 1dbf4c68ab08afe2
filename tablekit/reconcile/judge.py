"""Give each cell its status and its clean value, once the structure is settled."""

import numpy as np

from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.model.audit import NONE, Status
from tablekit.reconcile.calibrate import Fit
from tablekit.reconcile.copies import SIDE_NAMES, copied_from, find_repeats
from tablekit.reconcile.diagnose import COPY, Diagnosis, exact_slips, likely_slips, weigh
from tablekit.reconcile.errata import report_cells
from tablekit.reconcile.lattice import SIDES, Lattice, Panel, gather
from tablekit.reconcile.law import HALF, ONE_OFF, is_multiple, magnitude, power, round_to
from tablekit.reconcile.neighbours import ask_neighbours
from tablekit.reconcile.precision import usual_last
from tablekit.reconcile.regions import find_regions
from tablekit.reconcile.slips import Slip
from tablekit.reconcile.survey import Survey, survey
from tablekit.reconcile.trend import Trend

_RARE = 0.01  # if no more of the cells than this are, they are faults and not the table's habit
_UNIFORM = 0.9  # of the cells keep to one format, so that a shorter one has lost a digit
_REPLACING_CELLS = 4  # have to agree before a law may replace a number
_SCALED = ("constant-factor", "unit-factor")


def replaces(panel: Panel, fit: Fit) -> bool:
    """Whether a law is exact enough to replace a number outright."""
    enough = fit.noise.good_share * len(panel) >= _REPLACING_CELLS - 0.5 + len(fit.free)
    return fit.noise.exact and fit.guides and enough and not panel.quantity.approximate


def judge_by_law(lattice: Lattice, panel: Panel, fit: Fit) -> None:
    found = survey(lattice, panel, fit)
    panel.computed[:] = found.at_home.value
    checked = _set_aside(lattice, panel) & ~np.isnan(panel.computed)
    units = found.distance / found.unit
    last, uniform = usual_last(lattice, panel, panel.computed, found.agrees)
    if fit.law.padding:
        last = np.maximum(last, fit.law.padding.last(panel.computed))
    exact = replaces(panel, fit)
    good = found.agrees | (units <= _one_off_allowance(found, checked, exact))
    if exact and uniform >= _UNIFORM:
        good &= ~_cut_short(found, last)
    elif not fit.noise.exact:
        good = ask_neighbours(lattice, found, good)
    empirical = not fit.noise.exact and (panel.quantity.approximate or bool(fit.free))
    panel.status[checked & good] = Status.PLAUSIBLE
    panel.status[checked & good & (units <= HALF) & (not empirical)] = Status.CONFIRMED
    panel.explain(np.flatnonzero(checked & good), "", NONE)
    wrong = checked & ~good
    find_repeats(lattice, found, np.flatnonzero(wrong & (panel.finding == NONE)))
    wrong &= panel.placed
    if exact:
        _mend_exact(lattice, found, np.flatnonzero(wrong), last)
    else:
        _mend_scattered(lattice, found, np.flatnonzero(wrong), last, uniform >= _UNIFORM)
    judge_text(lattice, panel)


def judge_by_trend(lattice: Lattice, panel: Panel, trend: Trend, vouched: Bools) -> None:
    """`vouched` cells are borne out by a law that reads them."""
    open_ = _set_aside(lattice, panel) & (panel.status == Status.UNCHECKED)
    readable, known = np.isfinite(panel.printed.number), np.isfinite(trend.expected)
    wrong = open_ & known & ~vouched & (trend.off | ~readable)
    panel.status[open_ & readable & (known | vouched) & ~wrong] = Status.PLAUSIBLE
    cells = np.flatnonzero(wrong)
    last, uniform = usual_last(lattice, panel, trend.expected, readable & ~wrong)
    expected, decimal = trend.expected[cells], lattice.table.info.decimal
    usual = last[cells] if uniform >= _UNIFORM else None
    found = likely_slips(panel, cells, expected, trend.sigma[cells], usual, decimal)
    _settle_likely(panel, found, "off-trend")
    says = "its neighbours suggest about"
    report_cells(lattice, panel, cells, expected, _details(found.slips), says)
    judge_text(lattice, panel)


def judge_text(lattice: Lattice, panel: Panel) -> None:
    """Text that is no number, and that nothing could check, has no clean value."""
    unreadable = np.isnan(panel.printed.number) & (panel.status == Status.UNCHECKED) & panel.placed
    panel.settle(unreadable, Status.SUSPECT)
    cells = np.flatnonzero(unreadable & (panel.finding == NONE))
    panel.cause[cells], panel.confidence[cells] = "unreadable", 0.99
    report_cells(lattice, panel, cells, np.full(len(cells), np.nan), [""] * len(cells), "")


def _set_aside(lattice: Lattice, panel: Panel) -> Bools:
    """Settle the cells whose keys fail them, and return the others that have a place."""
    open_ = panel.placed & ~np.isinf(panel.printed.number)
    for axis in lattice.axes_of(panel):
        lacking = np.isnan(axis.value) & (axis.labels is None and axis.key.follows is not None)
        if not (axis.doubtful | lacking)[:-1].any():
            continue
        entry = gather(axis.entry, panel.home_row, panel.home_column)
        panel.settle(open_ & axis.doubtful[entry], Status.SUSPECT)
        open_ &= ~axis.doubtful[entry]
        if panel.quantity.formula == axis.key.name:
            cells = np.flatnonzero(open_ & lacking[entry])
            panel.settle(cells, Status.SUSPECT)
            panel.cause[cells], panel.confidence[cells] = "no-law-value", 0.9
            details = ["these names have no such value, so one of them is likely misread"]
            report_cells(lattice, panel, cells, panel.value[cells], details * len(cells), "")
            open_[cells] = False
    return open_


def _one_off_allowance(found: Survey, checked: Bools, exact: bool) -> float:
    units = (found.distance / found.unit)[checked & ~found.agrees]
    slight = np.count_nonzero(units <= ONE_OFF)
    faults = slight <= _RARE * checked.sum() or 3 * slight <= np.count_nonzero(units > ONE_OFF)
    return 0.0 if exact and faults else ONE_OFF


def _cut_short(found: Survey, last: Ints) -> Bools:
    """Lone cells that are right as far as they go, but lack a digit that is not a zero."""
    panel = found.panel
    short = found.agrees & (panel.printed.last > last) & (found.distance > ONE_OFF * power(last))
    cells = np.flatnonzero(short)
    if len(cells):
        beside = np.append(short, False)[panel.neighbours(cells, SIDES)]
        short[cells[beside[:2].all(axis=0) | beside[2:].all(axis=0)]] = False
    return short & (len(cells) <= (1 - _UNIFORM) * len(panel))


def _details(slips: list[Slip | None]) -> list[str]:
    return [slip.detail if slip else "" for slip in slips]


def _mend_exact(lattice: Lattice, found: Survey, wrong: Ints, last: Ints) -> None:
    panel, decimal = found.panel, lattice.table.info.decimal
    undecided = panel.cause[wrong] == "inconsistent"
    panel.settle(wrong[undecided], Status.SUSPECT)
    wrong = wrong[~undecided]
    panel.last[wrong], panel.proposal[wrong] = last[wrong], np.nan
    right = round_to(panel.computed[wrong], last[wrong], found.fit.law.truncated)
    panel.settle(wrong, Status.RECOMPUTED, right)
    panel.status[wrong[np.isin(panel.cause[wrong], _SCALED)]] = Status.CORRECTED
    cells = wrong[panel.finding[wrong] == NONE]
    written = last[cells]
    if found.fit.law.padding:
        written = np.minimum(written, panel.printed.last[cells])
    slips = exact_slips(panel, cells, panel.value[cells], written, decimal)
    # Unless a slip made it longer, a number with more digits than its fellows was meant to have them.
    lengthened = [slip is not None and slip.cause != "extra-digit" for slip in slips.slips]
    near = found.distance[cells] < 0.5 * np.abs(panel.computed[cells])
    longer = np.flatnonzero(
        ~np.array(lengthened, dtype=bool)
        & near
        & (found.fit.law.last(panel.printed.number[cells], panel.printed.last[cells]) < last[cells])
    )
    own = panel.printed.last[cells[longer]]
    finer = round_to(panel.computed[cells[longer]], own, found.fit.law.truncated)
    again = exact_slips(panel, cells[longer], finer, own, decimal)
    for index, slip, chance, value, digit in zip(
        longer, again.slips, again.chance, finer, own, strict=True
    ):
        if slip or not slips.slips[index]:
            slips.slips[index], slips.chance[index] = slip, chance
            panel.value[cells[index]], panel.last[cells[index]] = value, digit
    find_regions(lattice, panel, cells, slips.clear)
    alone = panel.finding[cells] == NONE
    weigh(panel, slips, panel.value[cells], panel.last[cells], copied_from(found, cells), alone)
    named = np.array([slip.cause if slip else "" for slip in slips.slips], dtype=object)
    other = np.where(
        found.distance[cells] <= ONE_OFF * found.unit[cells], "last-digit", "unexplained"
    )
    other = np.where(np.isnan(panel.printed.number[cells]), "unreadable", other)
    panel.cause[cells[alone]] = np.where(named == "", other, named)[alone]
    panel.confidence[cells[alone]] = np.where(named == "", 0.95, slips.confidence)[alone]
    panel.status[cells[alone & (named != "") & (named != COPY)]] = Status.CORRECTED
    _keep_shifted_digits(panel, cells[alone & (named == "decimal-shift")])
    details = np.array(_details(slips.slips), dtype=object)[alone].tolist()
    cells = cells[alone]
    report_cells(lattice, panel, cells, panel.value[cells], details, "the law gives")


def _keep_shifted_digits(panel: Panel, cells: Ints) -> None:
    """A number whose point slipped keeps all its digits, if the law bears them out."""
    places = np.nan_to_num(
        np.rint(np.log10(panel.printed.number[cells] / panel.computed[cells])), posinf=0, neginf=0
    )
    last = panel.printed.last[cells] - places.astype(np.int16)
    value = round_to(panel.printed.number[cells] / 10.0**places, last)
    finer = (last < panel.last[cells]) & ~is_multiple(value, panel.last[cells])
    finer &= np.abs(value - panel.computed[cells]) <= HALF * power(last)
    panel.value[cells[finer]], panel.last[cells[finer]] = value[finer], last[finer]


def _mend_scattered(
    lattice: Lattice, found: Survey, wrong: Ints, last: Ints, uniform: bool
) -> None:
    panel, decimal = found.panel, lattice.table.info.decimal
    panel.settle(wrong, Status.SUSPECT)
    scaled = wrong[np.isin(panel.cause[wrong], _SCALED)]
    panel.last[scaled] += magnitude(panel.proposal[scaled]) - magnitude(
        panel.printed.number[scaled]
    )
    panel.proposal[scaled] = round_to(panel.proposal[scaled], panel.last[scaled])
    converted = scaled[panel.cause[scaled] == "unit-factor"]
    panel.settle(converted, Status.CORRECTED, panel.proposal[converted])
    cells = wrong[panel.finding[wrong] == NONE]
    sigma: Floats = found.fit.noise.sigma(found.at_home.scatter[cells], power(last[cells]))
    slips = likely_slips(
        panel, cells, panel.computed[cells], sigma, last[cells] if uniform else None, decimal
    )
    digits = magnitude(panel.printed.number[cells]) - panel.printed.last[cells] + 1
    for index, side in enumerate(copied_from(found, cells)):
        if side != NONE and digits[index] >= 2 and not slips.clear[index]:
            slips.slips[index] = Slip(COPY, f"it is a copy of the value {SIDE_NAMES[side]}")
            slips.confidence[index], slips.chance[index] = 1 - 10.0 ** (1.5 - digits[index]), 0
            panel.proposal[cells[index]] = np.nan
    find_regions(lattice, panel, cells, slips.clear)
    alone = np.flatnonzero(panel.finding[cells] == NONE)
    slips = Diagnosis(cells[alone], [slips.slips[i] for i in alone], slips.confidence[alone])
    _settle_likely(panel, slips, "unexplained")
    expected, says = panel.computed[slips.cells], "the law suggests about"
    report_cells(lattice, panel, slips.cells, expected, _details(slips.slips), says)


def _settle_likely(panel: Panel, found: Diagnosis, otherwise: str) -> None:
    """Without an exact law, only a slip repairs a number."""
    panel.settle(found.cells, Status.SUSPECT)
    for cell, slip, confidence in zip(found.cells, found.slips, found.confidence, strict=True):
        unreadable = np.isnan(panel.printed.number[cell])
        panel.cause[cell] = slip.cause if slip else "unreadable" if unreadable else otherwise
        panel.confidence[cell] = confidence if slip else 0.99 if unreadable else 0.8
        if slip and slip.cause != COPY:
            panel.status[cell], panel.value[cell] = Status.CORRECTED, panel.proposal[cell]
