import csv
import io
import math
import shlex

import pytest


@pytest.fixture
def ask(cli, built_db):
    return lambda words: cli(*shlex.split(words), "--db", built_db)


def rows(result):
    assert result.code == 0, result.err
    return list(csv.DictReader(io.StringIO(result.out)))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("size pvc-pn10 Q=8", "--max-loss"),
        ("run pvc-pn10 Q=8 D=110 --length 5 --fitting bend", "no table of fittings"),
        ("run pump-cast-iron Q=24 D=80 --length 5 --material steel", "may mean"),
        ("run pump-cast-iron Q=24 D=80 --length 5 --fitting bend=-1", "zero or more"),
        ("compare Q=10", "flow and the bore"),
        ("compare Q=1e5 D=20", "No table covers"),
        ("compare Q=1e300 D=1e-300 --roughness 0", "too far"),
        ("compare Q=10 D=100 --viscosity 1.004", "No liquid"),
        ("compare Q=10 D=100 --viscosity 1e-6 --temperature 20", "give one of them"),
        ("compare Q=10 D=100 --temperature 293", "from 0 to 100"),
        ("run pvc-pn10 Q=8 D=110 --length 5 --method ayadi", "goes with ayadi-annex"),
        ("run pvc-pn10 Q=8 D=110 --length 5 --material PVC", "no table of materials"),
        ("run pvc-pn10 Q=8 D=110 --length 5 --lift inf", "finite"),
        ("run ayadi-annex Q=0.01 D=0.1 K=0.5 --length 5 --method ayadi", "K = 0.1, 1, 2 mm"),
        ("run pump-cast-iron Q=24 D=80 --length 5 --material 'cast iron'", "name none"),
        ("run sakarya-darcy Q=8 D=100 --length 5", "Or name the material"),
        ("run sakarya-darcy Q=8 D=100 f=0.02 --length 5 --material wood", "give one of them"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(ask, words, message):
    result = ask(words)
    assert result.code == 2
    assert message in result.err


@pytest.mark.parametrize(
    ("words", "name", "value"),
    [
        ("channel rectangle b=4 h=2 J=0.0004 n=0.02 --unit Q=l/s", "Q", 8000),
        ("size pvc-pn10 Q=8 --max-loss 3 --max-velocity 1.5", "D", 110),
        (
            "run pump-cast-iron Q=24 D=80 --length 150 --material PVC --fitting bend=4 "
            "--fitting bend --fitting check --fitting bottom",
            "loss",
            4.56,
        ),
    ],
)
def test_a_design_question_in_every_format(ask, words, name, value):
    assert ask(f"{words} --format json").json()["values"][name]["value"] == pytest.approx(value)
    assert f"{name} = {value}" in ask(words).out
    numbers = (row.get("value") or row[name] for row in rows(ask(f"{words} --format csv")))
    assert any(math.isclose(float(number), value) for number in numbers)


def test_a_comparison_in_every_format(ask):
    words = "compare Q=36m3/h D=100 C=130 f=0.02 K=1 --unit m/km"
    sources = ask(f"{words} --format json").json()["sources"]
    assert {s["table"]: s["loss"]["value"] for s in sources}["pump-cast-iron"] == 20
    assert len(rows(ask(f"{words} --format csv"))) == len(sources) == 7
    assert "Colebrook" in ask(words).out


@pytest.mark.parametrize(
    "words",
    [
        "run ayadi-annex Q=4l/s D=100mm K=0.1 --length 1000",
        "size ayadi-annex Q=4l/s K=0.1 --max-loss 5m/km",
        "compare Q=4 D=100 K=0.1",
        "lookup ayadi-annex Q=4l/s D=100mm K=0.1",
        "inverse ayadi-annex J=3.115m/km D=100mm K=0.1",
    ],
)
@pytest.mark.parametrize("format", ["text", "csv", "json"])
def test_conditions_and_findings_reach_every_answer(ask, words, format):
    result = ask(f"{words} --format {format}")
    assert "water at 0 °C" in result.out + result.err
    assert "10% under" in result.out + result.err


def test_the_total_head(ask):
    words = "run pvc-pn10 Q=8 D=110 --length 500 --lift 25"
    assert "total head = 29.99 m" in ask(words).out
    head = ask(f"{words} --format json").json()["values"]["total_head"]
    assert (head["value"], head["unit"]) == (pytest.approx(29.99), "m")
