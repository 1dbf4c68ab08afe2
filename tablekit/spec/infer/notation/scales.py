"""Formulas in true units, on columns whose print leaves out a power of ten."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice, product

import numpy as np

from tablekit.laws.expression import parse
from tablekit.model.table import Table
from tablekit.spec.describe import describe
from tablekit.spec.infer.agreement import CLOSE, gap
from tablekit.spec.schema import TableSpec

_MOST_TRIED = 256  # ways to read the factors of one table
_LEAST_MANTISSA = 1_000  # a table of logarithms has four places or more


def with_scales(
    spec: TableSpec, table: Table, powers: Mapping[str, int]
) -> tuple[TableSpec, list[str]]:
    """The spec whose formulas describe the print, or the same if they do so already; and notes.

    `powers` are those that the headers show. A header such as `μ × 10⁵` leaves open whether the
    print is to be multiplied or divided, so the formula decides.
    """
    notes = []
    for name, value in spec.values.items():
        options = list(islice(_rescaled(spec, table, name, powers), _MOST_TRIED))
        if not options or _gap(spec, table, name) <= CLOSE:
            continue
        gaps = [_gap(option, table, name) for option in options]
        if min(gaps) <= CLOSE:
            spec = options[gaps.index(min(gaps))]
        if (places := spec.values[name].places) != value.places:
            notes.append(
                f"{name} is printed without a decimal point, and is read with {places} places, "
                "as its formula has it. In a spec, that is `places`."
            )
    return spec, notes


def _digits(table: Table, name: str) -> int:
    """The length of its values if they are whole numbers of one length, as mantissas are."""
    numbers = table.pages[0].values[name].number[:_MOST_TRIED]
    numbers = numbers[np.isfinite(numbers)]
    if not len(numbers) or (numbers % 1).any() or numbers.min() < _LEAST_MANTISSA:
        return 0
    lengths = np.floor(np.log10(numbers)) + 1
    return int(lengths[0]) if np.ptp(lengths) == 0 else 0


def _gap(spec: TableSpec, table: Table, name: str) -> float:
    """Of one quantity under another formula or other `places`, without building it anew."""
    info = describe(spec, table.info.source, {}, table.info.decimal)
    page = table.pages[0]
    printed = page.values[name]
    whole = spec.values[name].places and not printed.last.any()
    scale = 10.0 ** -(spec.values[name].places or 0) if whole else 1.0
    page = replace(
        page, values={**page.values, name: replace(printed, number=printed.number * scale)}
    )
    return gap(replace(table, info=replace(info, quantities=(info.quantity(name),)), pages=(page,)))


def _rescaled(
    spec: TableSpec, table: Table, name: str, powers: Mapping[str, int]
) -> Iterator[TableSpec]:
    value = spec.values[name]
    if value.formula is None:
        return
    formula = parse(value.formula)
    scaled = sorted((formula.names | {name}) & powers.keys())
    for signs in product((1, -1), repeat=len(scaled)) if scaled else ():
        chosen = {n: sign * powers[n] for n, sign in zip(scaled, signs, strict=True)}
        text = formula.substitute({n: parse(f"{n}*1e{p}") for n, p in chosen.items()}).text
        text = parse(f"({text})/1e{chosen[name]}").text if name in chosen else text
        option = replace(spec, values=spec.values | {name: replace(value, formula=text)})
        yield _with_powers(option, {n: p for n, p in chosen.items() if p != powers[n]})
    digits = _digits(table, name)
    for places in [value.places] if value.places else [digits, digits - 1] if digits else []:
        # Tables of logarithms leave the whole part to the reader.
        for text in (formula.text, f"mod({formula.text}, 1)"):
            yield replace(
                spec, values=spec.values | {name: replace(value, formula=text, places=places)}
            )


def _with_powers(spec: TableSpec, powers: Mapping[str, int]) -> TableSpec:
    """With these factors in the units, in place of their inverses."""
    units = {n: spec.entries[n].unit.replace(f"1e{-p}", f"1e{p}", 1) for n, p in powers.items()}
    return spec.with_units(units)
