"""Ordinary numbers such as -12.50 and 1.2E-05, read many at a time by a finite automaton."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from tablekit.model.arrays import Bools, Floats, Ints

_WIDEST = 26  # characters; a double with sign and exponent needs 24
_EXACT_MANTISSA = 2**53  # below this a whole number is exact as a float
_EXACT_POWER = 22  # 10**22 is the largest power of ten that is exact as a float
_FULL_MANTISSA = 1e15  # 16 digits, all that a float holds
_NOISE, _NOISE_RUN = 200, 1e8  # its last two digits, after a run of zeros or nines
_POWERS = 10.0 ** np.arange(_EXACT_POWER + 1)
_SEPARATOR = 0

(_OTHER, _START, _SIGN, _WHOLE, _BARE_MARK, _MARK, _PLACES) = range(7)
(_LETTER, _POWER_PLUS, _POWER_MINUS, _POWER, _POWER_END, _DONE, _EMPTY) = range(7, 14)


@cache
def _transitions(decimal: str) -> NDArray[np.uint16]:
    """The next state, at the index state * 256 + byte."""
    digits, end = "0123456789", chr(_SEPARATOR)
    rules = {
        _START: {"+-": _SIGN, digits: _WHOLE, decimal: _BARE_MARK, end: _EMPTY},
        _SIGN: {digits: _WHOLE, decimal: _BARE_MARK},
        _WHOLE: {digits: _WHOLE, decimal: _MARK, "eE": _LETTER, end: _DONE},
        _BARE_MARK: {digits: _PLACES},
        _MARK: {digits: _PLACES, end: _DONE},
        _PLACES: {digits: _PLACES, "eE": _LETTER, end: _DONE},
        _LETTER: {"+": _POWER_PLUS, "-": _POWER_MINUS, digits: _POWER},
        _POWER_PLUS: {digits: _POWER},
        _POWER_MINUS: {digits: _POWER},
        _POWER: {digits: _POWER_END, end: _DONE},
        _POWER_END: {end: _DONE},
    }
    table = np.full((_EMPTY + 1, 256), _OTHER, dtype=np.uint16)
    table[_DONE], table[_EMPTY] = _DONE, _EMPTY
    for state, moves in rules.items():
        for characters, target in moves.items():
            table[state, list(characters.encode())] = target
    return table.ravel()


def parse_plain(texts: list[str], decimal: str) -> tuple[Floats, Ints, Bools]:
    """Each text's number and last digit, and whether it was plain or empty and so is settled."""
    count = len(texts)
    joined = chr(_SEPARATOR).join(texts) + chr(_SEPARATOR) * (_WIDEST + 1)
    data = np.frombuffer(joined.encode("ascii", "replace"), dtype=np.uint8)
    ends = np.flatnonzero(data == _SEPARATOR)[:-_WIDEST]
    if len(ends) != count:  # a text holds the separator itself
        return np.full(count, np.nan), np.zeros(count, np.int64), np.zeros(count, np.bool_)
    starts = np.concatenate(([0], ends[:-1] + 1))
    width = min(int((ends - starts).max()), _WIDEST) + 1
    state, mantissa, last = _run(data, starts, width, decimal)

    done = state == _DONE
    # Those that may end in a float's rounding noise are left to the full grammar.
    full = np.flatnonzero(mantissa >= _FULL_MANTISSA)
    done[full[(mantissa[full] + _NOISE) % _NOISE_RUN < 2 * _NOISE]] = False
    scale = _POWERS[np.minimum(np.abs(last), _EXACT_POWER)]
    number = np.where(last < 0, mantissa / scale, mantissa * scale)
    number = np.where(data[starts] == ord("-"), -number, number)
    long = np.flatnonzero(done & ((mantissa >= _EXACT_MANTISSA) | (np.abs(last) > _EXACT_POWER)))
    number[long] = [float(texts[index].replace(decimal, ".")) for index in long.tolist()]
    return np.where(done, number, np.nan), np.where(done, last, 0), done | (state == _EMPTY)


def _run(
    data: NDArray[np.uint8], starts: Ints, width: int, decimal: str
) -> tuple[NDArray[np.uint16], Floats, Ints]:
    """Step all the texts through the automaton together, one character at a time."""
    table = _transitions(decimal)
    state = np.full(len(starts), _START, dtype=np.uint16)
    mantissa = np.zeros(len(starts))
    places, power = np.zeros((2, len(starts)), dtype=np.int16)
    negative_power = np.zeros(len(starts), dtype=np.bool_)
    for offset in range(width):
        byte = data[offset:].take(starts)
        state = table.take((state << 8) | byte)
        digit = byte - np.uint8(ord("0"))
        in_places = state == _PLACES
        places += in_places
        mantissa = np.where(in_places | (state == _WHOLE), mantissa * 10 + digit, mantissa)
        negative_power |= state == _POWER_MINUS
        in_power = (state == _POWER) | (state == _POWER_END)
        if in_power.any():
            power = np.where(in_power, power * 10 + digit, power)
    return state, mantissa, np.where(negative_power, -power, power).astype(np.int64) - places
