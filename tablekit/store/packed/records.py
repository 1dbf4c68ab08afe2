"""The model's records as JSON, and the way back, both guided by their annotations.

A field that the JSON lacks takes its default, so a record may gain fields without a migration.
"""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, cast, get_args, get_origin, get_type_hints

import numpy as np

T = TypeVar("T")
_Reader = Callable[[Any], Any]


def encode(value: object) -> str:
    """JSON that SQLite can read too, so infinity and NaN are the texts "inf" and "nan"."""
    return json.dumps(_plain(value), ensure_ascii=False, separators=(",", ":"), default=_plain)


def decode(kind: type[T], text: str) -> T:
    """The value of type `kind` that `encode` gave this text for."""
    return convert(kind, json.loads(text))


def convert(kind: type[T], data: object) -> T:
    """As `decode`, from JSON that is already parsed."""
    return cast(T, _reader(cast(Any, kind))(data))


def _plain(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, np.ndarray) and value.dtype == object:
        return value.tolist()  # of texts, and too many to look at each
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, Enum):
        return value.value
    if is_dataclass(value):
        return {field.name: _plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, Mapping):
        pairs = [(_plain(key), _plain(item)) for key, item in value.items()]
        return dict(pairs) if all(isinstance(key, str) for key in value) else pairs
    return list(map(_plain, sorted(value) if isinstance(value, set | frozenset) else value))


@cache
def _reader(kind: Any) -> _Reader:
    origin, parts = get_origin(kind), get_args(kind)
    if kind is float:
        return lambda data: float(data) if isinstance(data, str) else data
    if is_dataclass(kind):
        return lambda data: _record(kind, data)
    if isinstance(kind, type) and issubclass(kind, Enum):
        return kind
    if origin in (Union, UnionType):
        choices = [_reader(part) for part in parts if part is not NoneType]
        read = choices[0] if len(set(choices)) == 1 else _same
        return lambda data: None if data is None else read(data)
    if origin in (Mapping, dict):
        key, item = map(_reader, parts)
        return lambda data: {
            key(k): item(v) for k, v in (data.items() if isinstance(data, dict) else data)
        }
    if origin is tuple and parts[-1] is not Ellipsis:
        readers = list(map(_reader, parts))
        return lambda data: tuple(read(each) for read, each in zip(readers, data, strict=True))
    if origin in (tuple, list, set, frozenset, Sequence):
        make, read = tuple if origin is Sequence else origin, _reader(parts[0])
        return make if read is _same else lambda data: make(map(read, data))
    return _same


@cache
def _field_readers(kind: Any) -> dict[str, _Reader]:
    hints = get_type_hints(kind)
    return {field.name: _reader(hints[field.name]) for field in fields(kind)}


def _record(kind: Any, data: dict[str, Any] | list[Any]) -> object:
    """From its fields by name, or in their order."""
    readers = _field_readers(kind)
    named = data if isinstance(data, dict) else dict(zip(readers, data, strict=False))
    return kind(**{name: read(named[name]) for name, read in readers.items() if name in named})


def _same(data: object) -> object:
    return data
