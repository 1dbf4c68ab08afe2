"""Laws that read another row, as `l = prev(l) - prev(d)` does in a life table.

One wrong number makes the rows beside it disagree too, though they are right. So each number
that other rows read is first tried against all the laws that touch it, and only then is the table
judged, with the neighbours that those laws bear out.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from tablekit.laws import scope
from tablekit.laws.expression import parse
from tablekit.model.arrays import Bools, Floats
from tablekit.model.audit import NONE, Audit, Finding, Status
from tablekit.model.table import Page, Table
from tablekit.reconcile.calibrate.law import ONE_OFF
from tablekit.reconcile.slips import find_slip
from tablekit.text.formatting import format_number

_SCATTER = 6.0  # times the median miss of a law; rounded inputs never add up to more
_SECANT_STEPS = 8  # laws between rows are nearly linear
_MOST_TRIED = 300  # disagreements on a page; with more, the law is wrong and not the cells
_TWO_LAWS = 0.95  # confidence in a number that two disagreements both call for
_EITHER = 0.5


@dataclass(frozen=True)
class _Verdict:
    """On one cell. Without a `value` it disagrees, but there is a `doubt` that it is at fault."""

    page: int
    name: str
    row: int
    doubt: str = ""
    value: float | None = None


class _Rows:
    """One page's columns, and the laws between them as the table's authors worked them."""

    def __init__(self, table: Table, page: Page, audit: Audit) -> None:
        self.info, self.page = table.info, page
        singles = {name: p for name, p in page.values.items() if p.number.shape[1] == 1}
        self.numbers = {name: printed.number[:, 0].copy() for name, printed in singles.items()}
        self.units = {name: 10.0 ** printed.last[:, 0] for name, printed in singles.items()}
        self.laws = {
            name: law
            for name, law in audit.calibrations.items()
            if name in singles and law.formula and law.kind in ("exact", "approximate")
        }
        self.copies = [key for key in table.info.keys if key.copies in singles]
        self.limits = dict.fromkeys(self.laws, ONE_OFF)
        for name in self.laws:
            misses = abs(self.misses(name))
            usual = np.median(misses[np.isfinite(misses)]) if np.isfinite(misses).any() else 0
            self.limits[name] = max(ONE_OFF, _SCATTER * float(usual))

    def neighbours(self) -> dict[str, Floats]:
        return {
            key.name: scope.from_other_rows(
                self.page, self.info, key, self.numbers[key.copies or ""]
            )
            for key in self.copies
        }

    def misses(self, name: str) -> Floats:
        """From the law to the number in each row, in units of its last digit."""
        keys = {n: key.printed.number for n, key in self.page.keys.items() if key.along != "column"}
        env = {**keys, **self.neighbours(), **self.numbers}
        for key in self.info.keys:
            if key.formula and parse(key.formula).names & self.page.keys.keys() <= env.keys():
                env[key.name] = scope.evaluate(key.formula, self.info, env)
        law = self.laws[name]
        computed = scope.evaluate(law.formula or "", self.info, env, law.constants)
        return (self.numbers[name] - computed) / self.units[name]

    def wrong(self, name: str) -> Bools:
        return abs(self.misses(name)) > self.limits[name]

    def sources(self, name: str) -> Iterator[tuple[str, int]]:
        """The columns that a law reads in other rows, each with its offset."""
        names = parse(self.laws[name].formula or "").names
        return ((key.copies or "", key.offset) for key in self.copies if key.name in names)

    def tests(self, source: str, row: int) -> list[tuple[str, int]]:
        """The cells whose laws give a number or read it."""
        found = [(source, row)] if source in self.laws else []
        for name, law in self.laws.items():
            found += [(name, row)] if source in parse(law.formula or "").names else []
            found += [(name, row - by) for read, by in self.sources(name) if read == source]
        inside = [(name, at) for name, at in found if 0 <= at < len(self.numbers[source])]
        return [(name, at) for name, at in inside if np.isfinite(self.misses(name)[at])]

    def mend(self, source: str, row: int) -> bool:
        """Put in the one number that settles two disagreements, if there is one."""
        tests = self.tests(source, row)
        if len(tests) < 2 or not all(self.wrong(name)[at] for name, at in tests[:2]):
            return False
        printed, unit = self.numbers[source][row], self.units[source][row]
        for name, at in tests:
            self.numbers[source][row] = printed
            self.numbers[source][row] = np.round(self._root(source, row, name, at) / unit) * unit
            if all(abs(self.misses(n)[a]) <= self.limits[n] for n, a in tests):
                return True
        self.numbers[source][row] = printed
        return False

    def _root(self, source: str, row: int, name: str, at: int) -> float:
        column, step = self.numbers[source], self.units[source][row]
        for _ in range(_SECANT_STEPS):
            before = self.misses(name)[at]
            column[row] += step
            change = self.misses(name)[at] - before
            step = -(before + change) * step / change if change else 0.0
        return float(column[row])


def with_neighbours(table: Table, judge: Callable[[Table], Audit]) -> Audit:
    """What `judge` says of a table, once no wrong number is read by the rows beside it."""
    audit = judge(table)
    if not any(key.copies for key in table.info.keys):
        return audit
    pages, verdicts = [], list[_Verdict]()
    for index, page in enumerate(table.pages):
        rows = _Rows(table, page, audit)
        verdicts += _settle(rows, index)
        pages.append(_settled_page(rows))
    if not verdicts:
        return audit
    audit = judge(replace(table, pages=tuple(pages)))
    for verdict in verdicts:
        audit = _with_verdict(audit, table, verdict)
    return audit


def _disagreements(rows: _Rows) -> list[tuple[str, int, str, int]]:
    """Each wrong result with each number that it reads in another row."""
    found = [
        (name, row, source, row + offset)
        for name in rows.laws
        for source, offset in rows.sources(name)
        for row in np.flatnonzero(rows.wrong(name)).tolist()
    ]
    return found if len(found) <= _MOST_TRIED else []


def _settle(rows: _Rows, page: int) -> Iterator[_Verdict]:
    for name, row, source, at in _disagreements(rows):
        if rows.wrong(name)[row] and rows.mend(source, at):
            yield _Verdict(page, source, at, value=float(rows.numbers[source][at]))
    for name, row, source, at in _disagreements(rows):
        vouched = any(not rows.wrong(other)[place] for other, place in rows.tests(source, at))
        if not vouched:
            yield _Verdict(page, name, row, f"The fault may as well lie in another row's {source}.")
    for name in rows.laws.keys() & {key.copies or "" for key in rows.copies}:
        for row in np.flatnonzero(rows.wrong(name))[:_MOST_TRIED].tolist():
            if any(at != row and not rows.wrong(n)[at] for n, at in rows.tests(name, row)):
                doubt = "Another row is worked from the print, so the authors had that number."
                yield _Verdict(page, name, row, doubt)


def _settled_page(rows: _Rows) -> Page:
    """A mended number with a law of its own stays as printed, for that law to correct."""
    keys, values = dict(rows.page.keys), dict(rows.page.values)
    for name, numbers in rows.neighbours().items():
        keys[name] = replace(keys[name], printed=replace(keys[name].printed, number=numbers))
    for name in rows.numbers.keys() - rows.laws.keys():
        values[name] = replace(values[name], number=rows.numbers[name][:, None])
    return replace(rows.page, keys=keys, values=values)


def _with_verdict(audit: Audit, table: Table, verdict: _Verdict) -> Audit:
    cells, name = audit.cells, verdict.name
    index = [quantity.name for quantity in audit.info.quantities].index(name)
    here = (cells.quantity == index) & (cells.page == verdict.page) & (cells.row == verdict.row)
    cell = int(np.argmax(here))
    printed = table.pages[verdict.page].values[name]
    number, last = float(printed.number[verdict.row, 0]), int(printed.last[verdict.row, 0])
    text, old = str(cells.text[cell]), int(cells.finding[cell])
    if verdict.value is None:
        if old == NONE or audit.findings[old].cell_count > 1:
            return audit
        right, cause, slip = float(cells.computed[cell]), "inconsistent", None
        why = f"the law gives {format_number(right, last)}. {verdict.doubt}"
    elif cells.printed[cell] == number:
        return audit
    else:
        right = verdict.value
        slip = find_slip(text, number, right, last, audit.info.decimal)
        cause = slip.cause if slip else "unexplained"
        why = f"the laws that read it agree only if it is {format_number(right, last)}"
        why += f": {slip.detail}." if slip else "."
    confidence = _EITHER if verdict.value is None else _TWO_LAWS
    finding = Finding(
        "cell",
        cause,
        f"{name} in line {cells.line[cell]} is printed as {text}, but {why}",
        int(cells.line[cell]),
        int(cells.field[cell]),
        text,
        format_number(right, last) if slip else None,
        confidence=confidence,
        effect=abs(number / right - 1) if right else 1.0,
        quantity=name,
    )
    place = len(audit.findings) if old == NONE or audit.findings[old].cell_count > 1 else old
    cells.status[cell] = Status.CORRECTED if slip else Status.SUSPECT
    cells.printed[cell], cells.value[cell] = number, right if slip else number
    cells.proposal[cell] = np.nan if slip else right
    cells.cause[cell], cells.confidence[cell], cells.finding[cell] = cause, confidence, place
    return replace(audit, findings=(*audit.findings[:place], finding, *audit.findings[place + 1 :]))
