"""The bundled specs against the raw files, which these tests split and count on their own."""

import math
import re
from collections import Counter
from dataclasses import fields
from functools import cache
from pathlib import Path

import fluids
import numpy as np
import pytest

from tablekit.bundled import RAW, spec_files
from tablekit.laws.expression import parse
from tablekit.read import read_document
from tablekit.spec import build_tables, load_spec, schema
from tablekit.units.conversion import measures
from tests.spec.helpers import cells, keys_of, places


@cache
def tables():
    found = {}
    for spec in map(load_spec, spec_files()):
        found |= {t.info.id: t for t in build_tables(spec, read_document(RAW / spec.source))}
    return found


def raw_fields(source):
    """The fields of every table line: those with tabs or pipes, and the guide's short lists."""
    found = {}
    for number, line in enumerate((RAW / source).read_text("utf-8").split("\n"), 1):
        listed = source == "pump-cast-iron.txt" and number > 3
        if line.startswith("|") or "\t" in line or listed:
            texts = line.strip()[1:-1].split("|") if line.startswith("|") else line.split("\t")
            found |= {(number, at): text.strip() for at, text in enumerate(texts, 1)}
    return found


def digits(text):
    return Counter(re.findall(r"[\d¼½¾⁰¹²³⁴⁵⁶⁷⁸⁹]", text))


@pytest.mark.parametrize("source", sorted(path.name for path in RAW.iterdir()))
def test_every_numeric_field_is_a_value_a_key_or_a_header(source):
    read, values = {}, Counter()
    own = [table for table in tables().values() if table.info.source == source]
    for page in (page for table in own for page in table.pages):
        for printed in (*page.values.values(), *(key.printed for key in page.keys.values())):
            for text, line, field, part in places(printed):
                read.setdefault((line, field), set()).add((part, text))
        values.update(place[1:] for v in page.values.values() for place in places(v))
    assert max(values.values()) == 1

    printed_fields = raw_fields(source)
    valued = {line for line, _, _ in values}
    for (line, field), text in printed_fields.items():
        if (line, field) in read:
            texts = [piece for _, piece in read[line, field]]
            assert all(piece in text for piece in texts)
            assert digits("".join(texts)) == digits(text), (line, field)
        elif digits(text):
            # What is left is a label, whose digits are a power or number an outline.
            assert re.search(r"[^\W\d]", text), (line, field)
            assert line not in valued or "$r$" in text or "sup>" in text, (line, field)
            assert not re.search(r"\d[.,]\d|=\s*\d", text), (line, field)
    assert set(read) <= set(printed_fields)


@pytest.mark.parametrize(
    ("table", "quantity", "point", "value"),
    [
        ("pvc-pn10", "J", (8, 90), 0.0998),
        ("pump-plastic", "J", (0.6, 20.4), 1.8),
        ("pump-metal", "V", (0.6, 15.75), 0.855),
        ("pump-plastic-fittings", "L", ("90° bend, valve", 147.2), 2.5),
        ("pump-metal-fittings", "L", ("tee, check valve", 15.75), 4.0),
        ("pump-cast-iron", "V", (75, 200), 0.43),
        ("pump-cast-iron", "J", (105, 275), 0.1),
        ("pump-cast-iron-fittings", "L", "Bottom valve", 15),
        ("pump-cast-iron-materials-fa", "factor", "Heavily rusted cast iron", 3.6),
        ("sakarya-hazen-williams", "J", (600, 600, 140), 0.005277),
        ("sakarya-trapezoid-k", "K", (math.inf, 1), 0.5),
        ("sakarya-circle", "Q", 0.52, 0.534),
        ("sakarya-prefixes", "factor", "micro", 1e-6),
        ("sakarya-conversions", "factor", ("kgf·m", "kWh"), 2.723e-5),
        ("sakarya-conversions", "factor", ("kg", "pound"), "2 2046"),
        ("sakarya-manning-n", "normal", "Natural streams > Flood plains > Brush > "
         "Dense weeds and deep brush", 0.05),
        ("ayadi-annex", "J", (2.4, 1, 2), 0.00668259),
        ("ayadi-sections", "A", 0.125, 0.0012272),
        ("ayadi-table-1", "r", 1000, 0.0018808),
        ("ayadi-table-3", "delta", 1, 1.0),
        ("ayadi-table-7", "J_ayadi", 450, 0.0033),
    ],
)  # fmt: skip
def test_values_stand_under_their_printed_keys(table, quantity, point, value):
    assert cells(tables()[table], quantity)[point] == value


def test_the_counts_of_pages_and_values():
    annex = tables()["ayadi-annex"]
    assert (len(cells(annex, "J")), len(cells(annex, "Q"))) == (16 * 41 * 3, 16 * 41)
    pages = {name: len(table.pages) for name, table in tables().items()}
    assert (pages["sakarya-hazen-williams"], pages["sakarya-darcy"]) == (15, 13)
    assert keys_of(tables()["pvc-pn10"].pages[0], "wall")[::9] == [1.2, 6, 19.1]


def test_every_unit_is_known_and_every_label_is_english():
    for table in tables().values():
        for entry in (*table.info.keys, *table.info.quantities):
            assert isinstance(measures(entry.unit), str)
        for key in (key for page in table.pages for key in page.keys.values()):
            if key.labels is not None:
                assert not re.search("[çğışöüÇĞİŞÖÜ\u0600-\u06ff]", "".join(key.labels))


def evaluate(table, quantity, **env):
    info = tables()[table].info
    env = {constant.name: constant.value for constant in info.constants} | env
    env |= {key.name: parse(key.formula).evaluate(env) for key in info.keys if key.formula}
    return float(parse(info.quantity(quantity).formula).evaluate(env))


def test_the_laws_against_independent_calculations():
    speed = 0.01 / (math.pi * 0.05**2)
    darcy = fluids.head_from_K(fluids.K_from_f(0.02, 1, 0.1), speed)
    assert evaluate("sakarya-darcy", "V", Q=10, D=100) == pytest.approx(speed)
    assert evaluate("sakarya-darcy", "J", V=speed, D=100, f=0.02) == pytest.approx(darcy)
    loss = evaluate("sakarya-hazen-williams", "J", V=speed, D=100, C=100)
    assert loss == pytest.approx(10.67 * 0.01**1.852 / (100**1.852 * 0.1**4.87), rel=3e-3)
    assert round(evaluate("pvc-pn10", "J", Q=8, D=110, wall=5.3, k=41.837), 3) == 0.998
    area, perimeter = (2 + 1.5 * 1) * 1, 2 + 2 * math.hypot(1, 1.5)  # b = 2, h = 1, z = 1.5
    flow = fluids.V_Manning(area / perimeter, 1, 1) * area
    assert evaluate("sakarya-trapezoid-k", "K", x=0.5, z=1.5) == pytest.approx(flow)
    prime = evaluate("sakarya-trapezoid-k-prime", "K_prime", x=0.5, z=1.5)
    assert prime * 2 ** (8 / 3) == pytest.approx(flow)
    assert evaluate("sakarya-trapezoid-k", "K", x=np.inf, z=1) == pytest.approx(0.5)
    worked = evaluate("ayadi-annex", "J", Q=0.02, D=0.153, K=1, V=1.088)
    assert 1000 * worked == pytest.approx(13.36, abs=0.02)


def test_the_docs_name_every_table_and_every_key_of_a_spec():
    docs = Path(__file__).parents[2] / "docs"
    sources, specs = ((docs / name).read_text("utf-8") for name in ("sources.md", "specs.md"))
    assert [name for name in tables() if f"`{name}`" not in sources] == []
    sections = (
        schema.TableSpec,
        schema.KeySpec,
        schema.ValueSpec,
        schema.ClaimSpec,
        schema.PipeSpec,
    )
    keys = {field.name for section in sections for field in fields(section)} - {"keys", "values"}
    assert [key for key in keys if f"`{key}`" not in specs] == []
