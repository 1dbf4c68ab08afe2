"""Charts: what goes on them, and the files."""

import math
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import tablekit
from tablekit.api.reports import audits_of
from tablekit.report.chart.curves import Curve, Panel, panels
from tablekit.report.chart.drawing import draw
from tests.cli.tables import DIAMETERS, HEIGHTS, KEYWORDS, write_volumes


def panel_of(db, table, **keys):
    (audit,) = audits_of(tablekit.open(db).audit(table))
    return panels(audit, keys, None)[0]


def texts(path):
    return {"".join(each.itertext()) for each in ElementTree.parse(path).findall(".//{*}text")}


def test_a_curve_for_each_column_with_the_wrong_print_beside_it(tmp_path):
    (audit,) = audits_of(tablekit.check(write_volumes(tmp_path / "v.csv"), **KEYWORDS))
    (panel,) = panels(audit, {}, None)
    assert [curve.label for curve in panel.curves] == list(map(str, DIAMETERS))
    for d, curve in zip(DIAMETERS, panel.curves, strict=True):
        assert curve.y == pytest.approx([math.pi * d * d * h / 4 for h in HEIGHTS], abs=0.005)
    wrong = np.concatenate([curve.wrong for curve in panel.curves])
    assert wrong[np.isfinite(wrong)].tolist() == [3.77]


def test_lines_of_equal_velocity_meet_darcys_law(built_db):
    panel = panel_of(built_db, "sakarya-darcy", f=0.02)
    line = next(guide for guide in panel.guides if guide.label == "1 m/s")
    bores = np.sqrt(line.x / 1000 * 4 / math.pi)
    assert len(bores) > 8
    assert line.y == pytest.approx(0.02 / bores / (2 * 9.81), rel=0.02)


def test_a_table_keyed_by_velocity_is_still_drawn_against_flow(built_db):
    panel = panel_of(built_db, "ayadi-annex", K="2 mm")
    assert (panel.x_title, panel.held) == ("Flow, Q (m3/s)", "K = 2 mm")
    assert panel.curves[0].x[0] == pytest.approx(0.4 * math.pi * 0.08**2 / 4, rel=1e-3)


def test_the_command_writes_svg_and_png(cli, built_db, tmp_path):
    for name in ("a.svg", "a.png"):
        assert cli("plot", "pvc-pn10", "--db", built_db, "-o", tmp_path / name).code == 0
    assert {"Flow, Q (l/s)", "110", "2 m/s", "wrong as printed"} <= texts(tmp_path / "a.svg")
    assert Image.open(tmp_path / "a.png").width > 1000


@pytest.mark.parametrize("table", ["sakarya-water", "sakarya-manning-n", "sakarya-trapezoid-k"])
def test_lists_names_and_matrices_can_be_drawn(built_db, tmp_path, table):
    report = tablekit.open(built_db).audit(table)
    report.plot(tmp_path / "a.svg")
    assert audits_of(report)[0].info.title in texts(tmp_path / "a.svg")


def test_a_users_text_stays_text(tmp_path):
    title, values = "Cost $a^{$ <b>", np.array([1.0, 2.0])
    panel = Panel("n", title, "", "", (Curve("", values, values, values * np.nan),))
    with (tmp_path / "a.svg").open("wb") as out:
        draw("Prices", [panel], out, "svg")
    assert title in texts(tmp_path / "a.svg")


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (("sakarya-hazen-williams", "C=121"), "the table has 80"),
        (("pvc-pn10", "X=1"), "no key 'X'"),
        (("pvc-pn10", "Q=8", "D=110"), "no curve"),
        (("pvc-pn10", "--quantity", "Z"), "no numbers called 'Z'"),
        (("sakarya-sections",), "no numbers to plot"),
        (("pvc-pn10", "-o", "a.jpg"), ".svg or a .png"),
    ],
)
def test_refusals_name_their_cause(cli, built_db, tmp_path, monkeypatch, arguments, says):
    monkeypatch.chdir(tmp_path)
    result = cli("plot", *arguments, "--db", built_db)
    assert (result.code, says in result.err, list(tmp_path.iterdir())) == (2, True, [])
