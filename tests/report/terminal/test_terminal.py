import json
import re
from dataclasses import replace

import pytest

from tablekit.errors import QueryError
from tablekit.model.audit import Calibration
from tablekit.report.explain import explain_cell, write_explanation
from tablekit.report.terminal.progress import progress
from tablekit.report.terminal.show import write_table
from tablekit.report.terminal.summary import write_build_summary, write_summary
from tests.report.audits import Terminal, cell_at, labelled, pipes, products, reviewed, written

COLOUR = re.compile(r"\x1b\[[\d;]*m")


@pytest.fixture(autouse=True)
def _ordinary_terminal(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "100")


def everything(audit, out=None):
    out = Terminal() if out is None else out
    write_summary([audit], out)
    write_table(audit, out)
    write_explanation(audit, range(len(audit.cells)), out)
    return out.getvalue()


def under(output, header, line):
    """The text in a numbered line whose digits end where those of `header` do."""
    lines = {text.split()[0]: text for text in output.splitlines() if text}
    end = lines["2"].index(f" {header}") + len(header) + 1
    return lines[str(line)].ljust(end)[:end].rpartition(" ")[2]


def test_the_build_summary_counts_each_table_and_all():
    lines = written(write_build_summary, [pipes(), products(3, 4)]).splitlines()
    assert [line.split() for line in lines[1:]] == [
        ["pipes", "10", "7", "-", "2", "1", "-", "4"],
        ["products", "12", "12", "-", "-", "-", "-", "-"],
        ["total", "22", "19", "-", "2", "1", "-", "4"],
    ]


def test_a_summary_stays_short_and_says_what_it_left_out():
    audit = products(300, 3, [(row, 1) for row in range(300)])
    output = written(write_summary, [audit])
    assert len(output.splitlines()) < 45
    assert "285 more findings: decimal slip (285)." in output
    assert written(write_summary, [audit], limit=None).count("Ten times") == 300


def test_a_smoothness_check_is_called_weak():
    assert "weak check" in written(write_summary, [labelled()])


def test_show_aligns_a_short_header_and_moves_cells_in_the_clean_view():
    printed, clean = (written(write_table, pipes(), view=view) for view in ("print", "clean"))
    assert [under(printed, size, 4) for size in ("10", "20", "40")] == ["100.0", "5.00", "40.0"]
    assert [under(clean, size, 4) for size in ("10", "20", "40")] == ["", "100.0", "50.0"]
    assert under(clean, "50", 5) == "60.0"
    assert "5.00*>" in printed and "40.0x" in printed and "40.0x" not in clean


def test_show_stops_early_unless_asked():
    output = written(write_table, products(1000, 3))
    assert len(output.splitlines()) < 210
    assert "801 more rows" in output
    with pytest.raises(QueryError, match="has 1 page; there is no page 2"):
        written(write_table, pipes(), page=2)


def test_a_narrow_terminal_gets_every_number_whole(monkeypatch):
    monkeypatch.setenv("COLUMNS", "32")
    output = COLOUR.sub("", written(write_table, products(12, 15), out=Terminal()))
    assert max(map(len, output.splitlines())) <= 32
    rows = [line.split() for line in output.splitlines() if line.startswith("13 ")]
    assert {row[1] for row in rows} == {"12"}  # each panel repeats the key
    assert [int(text) for row in rows for text in row[2:]] == [12 * b for b in range(1, 16)]


def test_only_a_terminal_without_no_color_gets_colour(monkeypatch):
    assert COLOUR.search(everything(pipes()))
    assert "\x1b" not in written(everything, pipes())
    monkeypatch.setenv("NO_COLOR", "1")
    assert "\x1b" not in everything(pipes())


def test_markup_and_escape_codes_in_a_file_stay_text(monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    output = everything(labelled())
    assert "\x1b" not in output
    assert r"[bold red]x[/]\x1b[31m" in output


def test_explain_tells_a_slip_in_a_shifted_row():
    audit = pipes()
    story = explain_cell(audit, cell_at(audit, 4, 4))
    assert str(story).splitlines()[0] == (
        "J at Q = 2 l/s, D = 40 mm: printed 5.00, under the 20 mm column, in line 4; "
        "the formula gives 50.0; a decimal slip in a shifted row."
    )
    assert (story.working, sorted(story.findings)) == ("1000*2/40", [1, 2])


def test_explain_finds_another_quantity_in_the_formula():
    audit = pipes()
    law = Calibration("exact", "k*Qm/D", {"k": 1000 / 60})
    audit = replace(audit, calibrations={**audit.calibrations, "J": law})
    assert explain_cell(audit, cell_at(audit, 4, 4)).working == "16.66667*120/40"


def test_explain_shows_no_working_that_does_not_give_the_result():
    audit = pipes()
    audit = replace(audit, calibrations={"J": Calibration("exact", "k*Q/D", {"k": 7.0})})
    assert explain_cell(audit, cell_at(audit, 4, 4)).working is None


def test_explain_as_rows_carries_the_review():
    audit = reviewed()
    (row,) = json.loads(written(write_explanation, audit, [cell_at(audit, 5, 6)], format="json"))
    assert (row["value"], row["computed"], row["inputs"]) == (63.1, 60, {"Q": 3, "D": 50})
    assert (row["decision"], row["note"]) == ("keep", "=as the book")


def test_progress_shows_on_a_terminal_and_never_in_a_log(monkeypatch, capsys):
    with progress("Reading", 2) as step:
        step("first")
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    with progress("Reading", 2) as step:
        step("[red]first")
    assert "Reading" in terminal.getvalue() and "[red]first" in terminal.getvalue()
