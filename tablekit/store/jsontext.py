"""JSON text that every parser reads, also where a number is infinite or missing."""

import math
from collections.abc import Iterable, Mapping
from json.encoder import encode_basestring
from numbers import Integral, Real

# JSON has no infinity; parsers read a number too large for a double as one.
INFINITY = "1e999"


def dumps(value: object) -> str:
    """`value` on one line. NaN becomes null, and bytes become hexadecimal text."""
    if isinstance(value, str):
        return encode_basestring(value)
    if value is None:
        return "null"
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return number_text(float(value)) or "null"
    if isinstance(value, bytes):
        return f'"{value.hex()}"'
    if isinstance(value, Mapping):
        members = (f"{dumps(str(name))}: {dumps(item)}" for name, item in value.items())
        return "{" + ", ".join(members) + "}"
    if isinstance(value, Iterable):
        return "[" + ", ".join(map(dumps, value)) + "]"
    return encode_basestring(str(value))


def number_text(value: float) -> str:
    """The shortest text that reads back as `value`; "" for NaN."""
    if math.isfinite(value):
        return repr(value)
    return "" if math.isnan(value) else INFINITY if value > 0 else "-" + INFINITY


def key_text(value: float) -> str:
    """As `number_text`, with whole numbers written as integers."""
    return number_text(value + 0.0).removesuffix(".0")
