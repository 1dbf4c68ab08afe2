import csv
import io
import json
import math
import shlex
import subprocess
import sys

import pytest


@pytest.fixture
def ask(cli, built_db):
    return lambda words, stdin="": cli(*shlex.split(words), "--db", built_db, stdin=stdin)


def rows(result):
    assert result.code == 0, result.err
    return list(csv.DictReader(io.StringIO(result.out)))


def test_a_lookup_as_json(ask):
    answer = ask("lookup pvc-pn10 Q=28.8m3/h D=110 --format json").json()["values"]["J"]
    assert (answer["value"], answer["unit"], answer["status"]) == (0.998, "m/100m", "corrected")
    assert [(cell["line"], cell["printed_text"]) for cell in answer["cells"]] == [(27, "0.0998")]


def test_a_refusal_exits_2_with_the_range(ask):
    result = ask("lookup pvc-pn10 Q=8 D=20 --format json")
    assert (result.code, result.out) == (2, "")
    assert "from 0.1 to 0.75 l/s" in result.err
    assert "EXTRAPOLATED" in ask("lookup pvc-pn10 Q=8 D=20 --extrapolate").out


@pytest.mark.parametrize(("more", "code", "why"), [("", 0, "needs C"), ("C=200", 2, "80 to 140")])
def test_what_can_be_answered_is(ask, more, code, why):
    result = ask(f"lookup sakarya-hazen-williams Q=10 D=100 {more} --format json")
    assert (result.code, list(json.loads(result.out)["values"])) == (code, ["V"])
    assert why in result.err


@pytest.mark.parametrize(
    "text",
    [
        "Q,D\n8,110\n8,20\n",
        "\ufeffQ;D\r\n8,0;110\r\n\r\n8;20\r\n",
        "sep=,\nid,Q [m3/h],D,\na, 28.8,11 cm,\nb,28.8,20,\n",
        'Q\tbore (mm)\n"8"\t99.4\n8\t17.6',
    ],
)
def test_a_batch_however_it_is_saved(ask, text):
    first, second = rows(ask("lookup pvc-pn10 --batch - --format csv", text))
    assert (first["J"], first["J_reason"], second["J"]) == ("0.998", "", "")
    assert "0.75 l/s" in second["J_reason"]


def test_a_batch_misreads_no_row(ask):
    text = "name,Q,D\n=a,8,50,110\nb,1_0,110\nc,nan,110\nd,8\n"
    found = rows(ask("lookup pvc-pn10 --batch - --format csv", text))
    assert [row["J"] for row in found] == [""] * 4
    assert (found[0]["name"], found[3]["J_reason"]) == ("'=a", "D is missing.")
    assert "more fields" in found[0]["J_reason"]


def test_a_batch_of_one_column_with_a_fixed_key(ask, tmp_path):
    path = tmp_path / "flows.csv"
    path.write_text("Q\n0,75\n8\n", encoding="utf-16")
    found = rows(ask(f"lookup pvc-pn10 D=110 --batch '{path}' --format csv"))
    assert [row["J"] for row in found] == ["0.013", "0.998"]


@pytest.mark.parametrize(
    ("words", "stdin", "message"),
    [
        ("lookup pvc-pn01 Q=8", "", "Did you mean 'pvc-pn10'"),
        ("lookup pvc-pn10 Q=8 D=110 --unit bar", "", "--unit J=bar"),
        ("lookup pvc-pn10 Q=8 D=110 --method formula --printed-only", "", "printed"),
        ("lookup pvc-pn10 Q=8 D=110 bore=50", "", "do not belong together"),
        ("lookup pvc-pn10 --batch -", "8,110\n", "must name keys"),
        ("lookup pvc-pn10 --batch -", "", "no headings"),
        ("lookup pvc-pn10 --batch - D=3kg", "Q\n8\n", "a mass"),
        ("lookup pvc-pn10 --batch -", 'Q,D\n"8,110\n', "not valid CSV"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(ask, words, stdin, message):
    result = ask(words, stdin)
    assert result.code == 2
    assert message in result.err


def test_an_inverse_question_in_every_format(ask):
    words = "inverse pvc-pn10 J=0.998 D=110 --unit Q=m3/h"
    assert ask(f"{words} --format json").json()["values"]["Q"]["value"] == pytest.approx(28.8)
    assert "Q = 28.8" in ask(words).out
    assert float(rows(ask(f"{words} --format csv"))[0]["value"]) == pytest.approx(28.8)


def test_a_users_table_without_a_law(cli, tmp_path):
    lines = [f"{t},{100 * math.exp(-t / 30):.3f}" for t in range(100, -1, -10)]
    path, db = tmp_path / "decay.csv", tmp_path / "own.db"
    path.write_text("t [min],mass [g]\n" + "\n".join(lines))
    assert cli("ingest", path, "--db", db).code == 0
    result = cli("lookup", "decay", "t=0.75h", "--format", "json", "--db", db)
    assert result.json()["values"]["mass"]["value"] == pytest.approx(100 * math.exp(-1.5), rel=1e-4)


def test_a_lookup_loads_no_heavy_library(built_db):
    words = ["lookup", "pvc-pn10", "Q=120gpm", "D=110", "--db", str(built_db)]
    code = (
        f"import sys; from tablekit.cli import main; main({words!r});"
        "print(sorted({'pandas', 'scipy', 'pint', 'sqlalchemy'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code]).rstrip().endswith(b"[]")
