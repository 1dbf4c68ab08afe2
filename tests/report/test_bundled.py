"""The outputs on the five real sources, through the command line."""

import re

import frictionless
import pytest
from playwright.sync_api import expect


@pytest.fixture(scope="module")
def report(cli, built_db, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "errata.html"
    assert cli("errata", "--format", "html", "-o", path, "--db", built_db).code == 0
    return path


def test_explain_tells_the_misplaced_decimal_slip(cli, built_db):
    assert (
        "printed 0.0998, under the 90 mm column, in line 27; the formula gives 0.998; "
        "a decimal slip in a shifted row."
    ) in cli("explain", "pvc-pn10", "Q=8", "D=110", "--db", built_db).out


def test_errata_is_short_and_leads_with_what_would_mislead(cli, built_db):
    output = cli("errata", "--db", built_db).out
    assert len(output.splitlines()) < 60
    first = re.findall(r"^ *#\d+ +(.*)", output, re.MULTILINE)[:5]
    assert any("sakarya-darcy" in heading and "drifts" in heading for heading in first)
    assert not any("sakarya-conversions" in heading for heading in first)


@pytest.mark.parametrize(
    ("table", "header", "value"),
    [("pvc-pn10", "90 mm", "0.0998"), ("pump-metal-fittings", "155.5", "9.0")],
)
def test_show_puts_a_header_over_its_values(cli, built_db, table, header, value):
    lines = cli("show", table, "--db", built_db).out.splitlines()
    ends = [
        next(line.index(f" {text}") + len(text) for line in lines if f" {text}" in line)
        for text in (header, value)
    ]
    assert ends[0] == ends[1]


def test_the_clean_view_has_a_misread_caption_repaired(cli, built_db):
    # Its first velocities, 0.177 m/s at 0.5 l/s and 0.354 at 1 l/s, are those of a 60 mm pipe.
    show = ("show", "sakarya-darcy", "--page", "1", "--db", built_db)
    assert "D=80 mm*" in cli(*show).out
    assert "D=60 mm*" in cli(*show, "--clean").out


def test_the_export_is_a_valid_data_package(cli, built_db, tmp_path):
    assert cli("export", tmp_path, "--db", built_db).code == 0
    result = frictionless.validate(tmp_path / "datapackage.json", limit_rows=600)
    assert result.valid, result.flatten(["type", "note"])


def test_the_page_is_small_and_has_the_classic_erratum(report):
    assert report.stat().st_size < 8_000_000
    text = " ".join(re.sub("<[^>]*>", "", report.read_text(encoding="utf-8")).split())
    assert "line 27: for 0.0998 read 0.998" in text


def test_every_table_opens_in_both_views(browser, report):
    page, errors = browser.new_context(offline=True).new_page(), []
    page.on("pageerror", errors.append)
    page.goto(report.as_uri() + "#/pvc-pn10/cell-27-10-1")
    expect(page.locator("#inspector")).to_contain_text("(110 - 2*5.3)")
    drawn = page.evaluate(
        """() => [...document.querySelectorAll("#table-choice option")].flatMap((option) => {
          option.selected = true;
          option.closest("select").dispatchEvent(new Event("change"));
          return ["clean", "print"].map((view) => {
            document.querySelector(`[data-view=${view}]`).click();
            document.querySelector("#sheet .cell").click();
            return document.querySelectorAll("#inspector.open").length;
          });
        })"""
    )
    assert len(drawn) > 50 and set(drawn) == {1}
    assert errors == []
