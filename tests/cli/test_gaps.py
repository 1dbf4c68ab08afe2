"""Silence means checked."""

import random

import tablekit
from tests.cli.tables import KEYWORDS, OPTIONS, write_volumes


def half_checked(folder):
    chance = random.Random(1)
    rows = [f"{n},{n * n},{chance.choice(['red', 'green', 'blue'])}" for n in range(1, 13)]
    (path := folder / "squares.csv").write_text("\n".join(["n,square,colour", *rows]))
    return path, "--formula", "square = n^2"


def test_a_table_checked_whole_gets_an_all_clear(cli, tmp_path):
    source = write_volumes(tmp_path / "volumes.csv", faults={})
    result = cli("check", source, *OPTIONS, "--strict")
    assert (result.code, result.out.splitlines()[-1], result.err) == (0, "No findings.", "")
    report = tablekit.check(source, **KEYWORDS)
    assert (report.complete, report.gaps) == (True, [])


def test_what_was_not_checked_is_said_first(cli, tmp_path):
    result = cli("check", *half_checked(tmp_path))
    assert result.code == 0
    assert "Not checked: 12 of 24 values, in colour" in result.out.splitlines()[1]
    assert "No findings" not in result.out
    assert "no all-clear" in result.out


def test_strict_fails_on_an_unchecked_value(cli, tmp_path):
    assert cli("check", *half_checked(tmp_path), "--strict").code == 1


def test_output_for_programs_has_the_gaps_on_standard_error(cli, tmp_path):
    result = cli("check", *half_checked(tmp_path), "--format", "csv")
    assert "Not checked: 12 of 24 values" in result.err
    assert result.out.startswith("table_id,")


def test_smoothness_alone_is_no_all_clear(cli, tmp_path):
    result = cli("check", write_volumes(tmp_path / "v.csv", faults={}), "--no-discover")
    assert "smoothness only" in result.out
    assert "No findings" not in result.out
