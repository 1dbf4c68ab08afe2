"""Decisions as a text file: one JSON object a line, so that two files merge by joining them.

A line is a decision as `review export` writes it, or a request as the errata page does.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, fields, replace
from datetime import UTC, datetime

from tablekit.errors import ReadError
from tablekit.store.review.decisions import Action, Decision, Mark

_FORMAT = 1
_LAST_DIGITS = range(-340, 309)  # the powers of ten that a double has


@dataclass(frozen=True)
class Request:
    """A decision that names its subject as a person does, and is yet to be tied to the print."""

    table_id: str
    action: Action
    line: int | None = None
    field: int | None = None
    part: int | None = None
    quantity: str | None = None
    printed: str | None = None  # the text that the reviewer saw there
    finding: int | None = None
    cause: str | None = None  # with `line`, tells whether a finding still has its number
    value: str | float | None = None
    law: bool = False
    note: str | None = ""
    made: str = ""

    @property
    def uid(self) -> str:
        """The same whenever this request is read, so that it is carried out once."""
        given = {name: value for name, value in vars(self).items() if value not in (None, "")}
        return hashlib.sha256(json.dumps(given, sort_keys=True).encode()).hexdigest()[:32]


def decision_lines(decisions: Iterable[Decision]) -> Iterator[str]:
    for decision in decisions:
        data = {"format": _FORMAT, **asdict(decision)}
        del data["number"]
        yield json.dumps(data, ensure_ascii=False) + "\n"


def parse_decisions(text: str, name: str) -> dict[int, Decision | Request]:
    """What each line of a file holds, by the line's number."""
    from pydantic import TypeAdapter, ValidationError

    exported, requested = TypeAdapter(Decision), TypeAdapter(Request)
    decisions: dict[int, Decision | Request] = {}
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
        try:
            if not isinstance(data := json.loads(line), dict):
                raise ValueError("it is no JSON object")
            if data.keys() & {"format", "marks"}:
                decisions[number] = _checked(exported.validate_json(line), data.get("format"))
            else:
                decisions[number] = _checked_request(requested.validate_json(line), data)
        except (ValueError, OverflowError, RecursionError) as error:
            reason = str(error)
            if isinstance(error, ValidationError):
                first = error.errors()[0]
                reason = f"{'.'.join(map(str, first['loc']))} {first['msg']}".strip()
            raise ReadError(f"{name}, line {number}, is not a decision: {reason}.") from error
    return decisions


def _checked(decision: Decision, file_format: object) -> Decision:
    if file_format != _FORMAT:
        raise ValueError(f"its format is {file_format}, and this release reads format {_FORMAT}")
    if not decision.marks or not all(map(_in_range, decision.marks)):
        raise ValueError("its marks are missing or out of range")
    return replace(
        decision, made=_utc(decision.made), undone=decision.undone and _utc(decision.undone)
    )


def _checked_request(request: Request, names: Iterable[str]) -> Request:
    if unknown := set(names) - {each.name for each in fields(Request)}:
        raise ValueError(f"it has the unknown key {min(unknown)!r}")
    return replace(request, made=request.made and _utc(request.made))


def _in_range(mark: Mark) -> bool:
    places = (mark.line, mark.field, mark.part, *(mark.shift or ()))
    ranked = mark.rank is None or 0 <= mark.rank[0] < mark.rank[1]
    return ranked and mark.last in _LAST_DIGITS and all(abs(place) < 2**31 for place in places)


def _utc(time: str) -> str:
    return datetime.fromisoformat(time).astimezone(UTC).isoformat(timespec="microseconds")
