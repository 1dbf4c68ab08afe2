"""Writing a number at a printed precision, or as a count of things."""

import math
from typing import SupportsInt

# Beyond these powers of ten, plain notation is mostly zeros.
_PLAIN = range(-9, 12)


def plural(count: SupportsInt, noun: str) -> str:
    return f"{int(count):,} {noun}{'' if int(count) == 1 else 's'}"


def format_number(value: float, last: int) -> str:
    """`value` with its last digit at 10**last, trailing zeros kept; "" for NaN."""
    if math.isnan(value):
        return ""
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    magnitude = math.floor(math.log10(abs(value))) if value else 0
    if magnitude not in _PLAIN:
        return f"{value:.{min(max(magnitude - last, 0), 16)}e}"
    return f"{round(value, -last) + 0.0:.{max(-last, 0)}f}"
