"""Listing a book's tables, choosing among them, and auditing all at once."""

import math

import pytest

import tablekit
from tablekit.spec import infer_table


def page(number, title, law, faults=()):
    rows = [f"{n:>4}  {dict(faults).get(n, f'{law(n):.4f}'):>10}" for n in range(2, 22)]
    return "\n".join([f"Table {number}. {title}", "", f"{'n':>4}  {title:>10}", *rows])


@pytest.fixture
def book(tmp_path):
    prose = "\n\nThe next table is of another kind, and is read in the same way as this one.\n\n"
    pages = [
        page(1, "Root", math.sqrt, {10: "3.1263"}),
        page(2, "Area", lambda n: math.pi * n * n / 4, {7: "384.845"}),
        page(3, "Logarithm", math.log10),
    ]
    (path := tmp_path / "book.txt").write_text(prose.join(pages))
    return path


def test_the_list_has_a_line_for_each_table(cli, book):
    rows = cli("extract", book, "--list", "--format", "json").json()
    assert [row["table"] for row in rows] == [1, 2, 3]
    assert "Logarithm" in rows[2]["caption"]


@pytest.mark.parametrize("choice", ["3", "logarithm", "lines=60-62"])
def test_a_table_is_chosen_by_number_caption_or_lines(cli, book, choice):
    result = cli("check", book, "--table", choice, "--formula", "c2 = log10(n)")
    assert (result.code, "20 confirmed" in result.out) == (0, True)


def test_all_tables_share_one_ranked_report(cli, book):
    result = cli("check", book, "--all")
    assert result.code == 1
    assert result.out.index("for 384.845 read 38.4845") < result.out.index("for 3.1263 read 3.1623")


def test_one_failure_does_not_stop_the_rest(book, monkeypatch):
    def infer(document, options):
        return 1 / 0 if str(options.table).startswith("2") else infer_table(document, options)

    monkeypatch.setattr("tablekit.spec.infer_table", infer)
    report = tablekit.check(book, all=True)
    assert (len(report.table_ids), report.complete) == (2, False)
    assert report.gaps[0].startswith("book.txt: Table 2")


def test_all_are_stored_and_stored_again(cli, book, tmp_path):
    db = tmp_path / "own.db"
    assert [cli("ingest", book, "--all", "--db", db).code for _ in range(2)] == [0, 0]
    assert [table.cells for table in tablekit.open(db).tables()] == [20, 20, 20]
