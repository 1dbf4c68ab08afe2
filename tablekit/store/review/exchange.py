"""Decisions as a text file: one JSON object a line, so that two files merge by joining them."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict, replace
from datetime import UTC, datetime

from tablekit.errors import ReadError
from tablekit.store.review.decisions import Decision, Mark

_FORMAT = 1
_LAST_DIGITS = range(-340, 309)  # the powers of ten that a double has


def decision_lines(decisions: Iterable[Decision]) -> Iterator[str]:
    for decision in decisions:
        data = {"format": _FORMAT, **asdict(decision)}
        del data["number"]
        yield json.dumps(data, ensure_ascii=False) + "\n"


def parse_decisions(text: str, name: str) -> list[Decision]:
    from pydantic import TypeAdapter, ValidationError

    adapter = TypeAdapter(Decision)
    decisions = []
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
        try:
            decisions.append(_checked(adapter.validate_json(line), json.loads(line).get("format")))
        except (ValueError, OverflowError) as error:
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


def _in_range(mark: Mark) -> bool:
    places = (mark.line, mark.field, mark.part, *(mark.shift or ()))
    return mark.last in _LAST_DIGITS and all(abs(place) < 2**31 for place in places)


def _utc(time: str) -> str:
    return datetime.fromisoformat(time).astimezone(UTC).isoformat(timespec="microseconds")
