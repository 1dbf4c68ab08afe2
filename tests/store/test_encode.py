from collections.abc import Mapping
from dataclasses import dataclass, field

from tablekit.model.audit import Status
from tablekit.store.packed.records import decode, encode


@dataclass(frozen=True)
class Inner:
    span: tuple[float, float]
    words: tuple[str, ...] = ()


@dataclass(frozen=True)
class Outer:
    name: str
    inner: Inner | None = None
    by_name: Mapping[str, tuple[Inner, ...]] = field(default_factory=dict)
    by_place: Mapping[tuple[int, int], Status] = field(default_factory=dict)
    tags: frozenset[str] = frozenset()


def test_a_record_comes_back_with_its_types():
    inner = Inner((0.1, float("inf")), ("a", "ç"))
    record = Outer("x", inner, {"k": (inner,)}, {(1, 2): Status.SUSPECT}, frozenset("ab"))
    loaded = decode(Outer, encode(record))
    assert loaded == record
    assert loaded.by_place[1, 2] is Status.SUSPECT


def test_a_record_may_gain_and_lose_fields():
    assert decode(Outer, '{"name": "x", "dropped": 1}') == Outer("x")
