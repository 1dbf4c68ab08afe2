"""Reviewing in the page, and importing its file."""

import pytest
from playwright.sync_api import expect

import tablekit
from tablekit.api.reports import audits_of
from tests.cli.tables import KEYWORDS, write_volumes

FAULTS = {(3, 4): "3.770", (6, 2): "81.85", (8, 5): "175.08"}  # 37.70, 18.85 and 157.08
NOTE = 'a "second" printing <b>, dark'


@pytest.fixture
def volumes(tmp_path):
    db = tmp_path / "own.db"
    tablekit.ingest(write_volumes(tmp_path / "volumes.csv", FAULTS), db=db, **KEYWORDS)
    return tablekit.open(db)


def saved(page, folder):
    with page.expect_download() as download:
        page.keyboard.press("w")
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def test_decisions_by_keyboard_survive_a_reload_and_are_imported(visit, volumes, cli, tmp_path):
    page = visit(audits_of(volumes.audit()), "#/volumes/cell-4-4-1")
    page.keyboard.type("ank")
    page.keyboard.type(f"t{NOTE}\n")
    page.keyboard.type("ns157,1\n")
    page.reload()
    expect(page.locator("#review")).to_contain_text("3 decisions")
    expect(page.locator("#sheet .drafted")).to_have_count(3)

    path = saved(page, tmp_path)
    for _ in range(2):
        assert cli("review", "import", path, "--db", volumes.path).code == 0

    table = volumes.table("volumes")
    assert [table.lookup(h=h, D=d)["V"].value for h, d in FAULTS] == [37.70, 81.85, 157.1]
    history = volumes.review.history()
    assert [(each.action, each.note or "") for each in history] == [
        ("accept", ""),
        ("keep", NOTE),
        ("set", ""),
    ]


def test_a_value_that_is_no_number_is_not_taken_and_a_decision_can_be_undone(visit, volumes):
    page = visit(audits_of(volumes.audit()), "#/volumes/cell-4-4-1")
    page.keyboard.type("s37.7O\n")
    expect(page.locator("#review")).to_contain_text("0 decisions")
    page.keyboard.press("Escape")
    page.keyboard.press("k")
    expect(page.locator(".draft")).to_contain_text("Print kept")
    page.keyboard.press("u")
    expect(page.locator("#review")).to_contain_text("0 decisions")


def test_a_whole_finding_is_decided_at_once(visit, db_copy, tmp_path):
    db = tablekit.open(db_copy)
    report = db.audit("pvc-pn10")
    findings = report.findings()
    index = findings.index[findings["cause"] == "shifted-row"][0]
    page = visit(audits_of(report), f"#/pvc-pn10/finding-{index + 1}")
    page.keyboard.press("a")
    assert db.review.import_file(saved(page, tmp_path)) == 1
    decided = db.sql("SELECT count(*) AS n FROM cells WHERE decision = 'accept'")["n"].item()
    assert decided == findings["cell_count"][index]


def test_stepping_visits_each_doubtful_cell_once(visit, built_db):
    report = tablekit.open(built_db).audit("sakarya-sections")
    page = visit(audits_of(report), "#/sakarya-sections")
    doubtful = report.counts["suspect"]
    expect(page.locator("#review")).to_contain_text(f"{doubtful} doubtful left")
    page.keyboard.type("dk" * doubtful)
    expect(page.locator("#review")).to_contain_text(f"0 doubtful left · {doubtful} decisions")


def test_a_browser_that_keeps_nothing_says_so(visit, volumes):
    page = visit(audits_of(volumes.audit()), "#/volumes/cell-4-4-1")
    page.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('full'); }; }")
    page.keyboard.press("k")
    expect(page.locator("#review .warning")).to_contain_text("Save them")
