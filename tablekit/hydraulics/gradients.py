"""The loss for a length of pipe, with all that it rests on."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from tablekit.model.audit import Status
from tablekit.query.answers import Answer, SourceCell
from tablekit.query.caveats import Caveat, described
from tablekit.text.formatting import format_number, last_digit, measured, shown_error

DIGITS = 3  # of a result in design; no friction formula is good to a tenth of a percent


@dataclass(frozen=True)
class Gradient:
    """It has the members of a look-up's answer, and the `steps` from a table's value to it."""

    name: str
    value: float
    unit: str
    error: float
    status: str
    method: str
    extrapolated: bool
    notes: tuple[str, ...]
    cells: tuple[SourceCell, ...]
    conditions: tuple[str, ...]
    findings: tuple[Caveat, ...]
    steps: tuple[str, ...] = ()

    @classmethod
    def of(cls, answer: Answer) -> "Gradient":
        names = (name for name in cls.__dataclass_fields__ if name != "steps")
        found = cls(**{name: getattr(answer, name) for name in names})
        return replace(found, findings=tuple(filter(_matters, found.findings)))

    def times(self, factor: float, error: float = 0.0) -> "Gradient":
        """Multiplied by a `factor` that may be off by `error`."""
        most = (self.value + self.error) * (factor + error)
        return replace(self, value=self.value * factor, error=most - self.value * factor)

    def resting_on(self, others: Sequence[Answer]) -> "Gradient":
        """With the status and the findings of other values that went into it."""
        return replace(
            self,
            status=weakest([self.status, *(other.status for other in others)]),
            findings=(*self.findings, *(found for other in others for found in other.findings)),
        )

    @property
    def text(self) -> str:
        return format_number(self.value, last_digit(self.value, self.error, DIGITS))

    @property
    def spread(self) -> str:
        """The error as `str` shows it; "" where it does not reach the digits of `text`."""
        last = last_digit(self.value, self.error, DIGITS)
        return shown_error(self.error, last) if self.error >= 10.0**last else ""

    def __float__(self) -> float:
        return self.value

    def __str__(self) -> str:
        return result(self.name, self.value, self.error, self.unit)

    def __repr__(self) -> str:
        return described(self, (self.status, *self.notes), self.findings)


def _matters(finding: Caveat) -> bool:
    """A misprinted formula, or a repair of the fourth digit, concerns a reader and no design."""
    if finding.repaired:
        return not abs(finding.size) < 10.0**-DIGITS
    return finding.casts_doubt or finding.cause != "false-claim"


def result(name: str, value: float, error: float, unit: str, last: int | None = None) -> str:
    """Such as "loss = 3.11 m"; with the error where it reaches those digits."""
    last = last_digit(value, error, DIGITS) if last is None else last
    return measured(name, value, error if error >= 10.0**last else 0, unit, last)


def weakest(statuses: Iterable[str]) -> str:
    return max(Status[status.upper()] for status in statuses).label
