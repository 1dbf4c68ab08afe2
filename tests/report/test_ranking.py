import math
from dataclasses import replace

from tablekit.model.audit import Finding
from tablekit.report.ranking import headlines, rank
from tests.report.audits import pipes


def finding(scope, cause, **more):
    return Finding(scope, cause, "", **more)


def ranked(*findings):
    return rank([replace(pipes(), findings=findings)])


def causes(entries):
    return [entry.finding.cause for entry in entries]


def test_an_invented_region_comes_before_a_huge_typo_and_many_small_slips():
    order = ranked(
        finding("table", "convention", cell_count=6000, effect=0.001),
        finding("region", "last-digit", cell_count=300, effect=0.01),
        finding("cell", "wrong-exponent", effect=1e6),
        finding("region", "drift", cell_count=120, effect=0.4),
    )
    assert causes(order) == ["drift", "wrong-exponent", "last-digit", "convention"]


def test_a_wrong_formula_comes_first_and_doubt_counts_against_a_finding():
    order = ranked(
        finding("cell", "off-trend", effect=0.5, confidence=0.5),
        finding("cell", "unreadable", effect=math.nan),
        finding("table", "wrong-formula"),
    )
    assert causes(order) == ["wrong-formula", "unreadable", "off-trend"]


def test_one_kind_does_not_crowd_out_the_rest():
    shifts = [finding("row", "shifted-row", cell_count=12, effect=3)] * 40
    top = headlines(ranked(*shifts, finding("cell", "decimal-shift", effect=0.9)), 4)
    assert causes(top) == [*["shifted-row"] * 3, "decimal-shift"]
