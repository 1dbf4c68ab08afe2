"""The bundled sources, against arithmetic that is written out here."""

import json
import math
import sqlite3
from contextlib import closing

import pytest

from tablekit.bundled import RAW


@pytest.fixture(scope="module")
def rows(built_db):
    with closing(sqlite3.connect(built_db)) as connection:
        connection.row_factory = sqlite3.Row

        def select(view, table, where="1"):
            sql = f"SELECT * FROM {view} WHERE table_id = ? AND {where}"
            found = [dict(row) for row in connection.execute(sql, [table])]
            return [row | json.loads(row.get("inputs") or "{}") for row in found]

        yield select


def test_the_pvc_table_is_hazen_williams_once_its_rows_are_moved_back(rows):
    lines = (RAW / "pvc-pn10.txt").read_text(encoding="utf-8").split("\n")
    sizes = [float(text.split()[0]) for text in lines[6].split("\t")[1:]]
    walls = dict(
        zip(sizes, [float(t.replace(",", ".")) for t in lines[7].split("\t")[1:]], strict=True)
    )
    cells = rows("cells", "pvc-pn10", "status != 'spurious'")
    for cell in cells:
        bore = (cell["D"] - 2 * walls[cell["D"]]) / 1000
        assert cell["value"] == round(100 * (cell["Q"] / 1000 / (41.837 * bore**2.63)) ** 1.85, 3)
    assert (len(cells), sum(cell["status"] == "confirmed" for cell in cells)) == (503, 497)


def test_ayadis_annex_raises_no_false_alarm(rows):
    assert [cell["status"] for cell in rows("cells", "ayadi-annex")] == ["confirmed"] * 2624
    findings = rows("findings", "ayadi-annex")
    assert {finding["scope"] for finding in findings} == {"table"}
    said = " ".join(finding["message"] for finding in findings)
    assert all(words in said for words in ("5.327", "D >= 0.7", "−15% to +9.7%"))


def speed(cell):
    return cell["Q"] / 1000 / (22 / 7 * (cell["D"] / 1000) ** 2 / 4)


def hazen_williams(cell):
    return (speed(cell) / (0.85 * cell["C"] * (cell["D"] / 4000) ** 0.63)) ** (1 / 0.54)


def darcy(cell):
    return cell["f"] * speed(cell) ** 2 / (2 * 9.81 * cell["D"] / 1000)


def area(cell):
    return (1 + cell["z"] * cell["x"]) * cell["x"]


def k_prime(cell):
    return area(cell) ** (5 / 3) / (1 + 2 * cell["x"] * math.hypot(1, cell["z"])) ** (2 / 3)


@pytest.mark.parametrize(
    ("table", "quantity", "law"),
    [
        ("sakarya-hazen-williams", "J", hazen_williams),
        ("sakarya-hazen-williams", "V", speed),
        ("sakarya-darcy", "J", darcy),
        ("sakarya-darcy", "V", speed),
        ("sakarya-trapezoid-k-prime", "K_prime", k_prime),
    ],
)
def test_sakarya_cells_are_confirmed_or_caught_by_the_authors_arithmetic(
    rows, table, quantity, law
):
    cells = rows("cells", table, f"quantity = '{quantity}'")
    assert len(cells) > 700
    for cell in cells:
        unit = 10.0 ** -len(cell["printed_text"].partition(".")[2])
        off = abs(cell["printed"] - law(cell)) / unit
        assert not cell["moved"]
        if off <= 0.5:
            assert cell["status"] == "confirmed", cell
        elif off > 1.5:
            assert cell["status"] in ("corrected", "recomputed"), cell
            assert abs(cell["value"] - law(cell)) <= 0.6 * max(
                unit, 1e-6 if law != k_prime else 1e-4
            )


def test_sakaryas_misread_captions_and_headers(rows):
    found = [
        (finding["line"], finding["corrected_text"])
        for table in ("sakarya-hazen-williams", "sakarya-darcy")
        for finding in rows("findings", table, "scope = 'header'")
    ]
    assert found == [(778, "C=95"), (853, "C=95"), (1293, "D=60 mm"), (1504, "f=0.044")]


@pytest.mark.parametrize("table", ["pump-plastic", "pump-metal", "pump-cast-iron"])
def test_pump_velocities_end_up_under_their_own_bores(rows, table):
    cells = rows("cells", table, "quantity = 'V'")
    kept = [cell for cell in cells if cell["value"] is not None]
    assert len(kept) > 0.88 * len(cells)
    for cell in kept:
        right = cell["Q"] / 3600 / (math.pi * (cell["D"] / 1000) ** 2 / 4)
        assert cell["value"] == pytest.approx(right, rel=0.06, abs=0.015), cell


@pytest.mark.parametrize("table", ["pump-plastic", "pump-metal", "pump-cast-iron"])
def test_empirical_losses_are_never_recomputed_and_seldom_doubted(rows, table):
    statuses = [cell["status"] for cell in rows("cells", table, "quantity = 'J'")]
    assert "recomputed" not in statuses
    assert statuses.count("plausible") > 0.95 * len(statuses)


@pytest.mark.parametrize(
    ("printed", "right"), [("2 2046", 2.2046), ("1.0x10 ⁶", 1e-6), ("1.337x10 ⁻³", 0.1337)]
)
def test_conversion_factors_are_mended_from_their_units(rows, printed, right):
    [cell] = rows("cells", "sakarya-conversions", f"printed_text = '{printed}'")
    assert (cell["status"], cell["value"]) == ("corrected", pytest.approx(right))


def test_waters_viscosity_is_mended_and_not_the_column_computed_from_it(rows):
    at_35 = {cell["quantity"]: cell for cell in rows("cells", "sakarya-water", "line = 35")}
    assert at_35["mu"]["value"] == round(0.727 * 0.9941, 3)
    assert at_35["nu"]["value"] == at_35["nu"]["printed"]


@pytest.mark.parametrize(
    ("table", "printed", "cause", "right"),
    [
        ("pump-metal", "64.34", "wrong-digit", 69.34),
        ("ayadi-table-4", "0,00207", "dropped-digit", round(0.001157 / 0.9**5.226, 6)),
        ("pump-plastic", "3.43", "wrong-input", round(4.2 / 3600 / (math.pi * 0.0102**2), 2)),
    ],
)
def test_strong_evidence_settles_a_cell(rows, table, printed, cause, right):
    [cell] = rows("cells", table, f"printed_text = '{printed}' AND status != 'plausible'")
    assert (cell["cause"], cell["value"]) == (cause, pytest.approx(right))


def test_a_line_of_velocities_copied_from_the_one_above_is_recomputed(rows):
    cells = rows("cells", "pump-cast-iron", "line = 50 AND quantity = 'V'")
    assert {cell["cause"] for cell in cells} == {"repeated-row"}
    for cell in cells:
        assert cell["value"] == round(6 / 3600 / (math.pi * (cell["D"] / 1000) ** 2 / 4), 2)


def test_a_chance_slip_in_two_digits_gives_way_to_the_law(rows):
    [cell] = rows("cells", "pump-cast-iron", "line = 82 AND quantity = 'V' AND printed = 0.35")
    assert cell["value"] == round(720 / 3600 / (math.pi * 0.35**2), 2)
