"""A bad spec gets an error that names its key."""

import re

import pytest

from tablekit import limits
from tablekit.errors import LimitError, SpecError
from tablekit.spec import load_spec
from tests.spec.helpers import build

TEXT = "Q|20|25\n1|1.5|2.5\n2|3.5|4.5\n"
KEYS = "keys.Q = { column = 1 }\nkeys.D = { header = 1 }\n"
GOOD = KEYS + 'values.J = { column = "2-" }\n'


def law(formula):
    return KEYS + f'values.J = {{ column = "2-", formula = "{formula}" }}\n'


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (GOOD + "titel = 'x'", "table t, titel: is unknown. Did you mean 'title'?"),
        (GOOD.replace("header", "heder"), "keys.D.heder: is unknown. Did you mean 'header'?"),
        (KEYS, "table t, values: is missing."),
        (GOOD + "keys.x = 3", "keys.x: should be a section of keys"),
        (GOOD + "lines = 1.5", "lines: should be a range"),
        (GOOD + "lines = '9-3'", "lines: '9-3' must count upwards"),
        (GOOD + "lines = '1-40'", "lines: '1-40' is outside t.tsv"),
        (GOOD + "lines = ['1-2', '2-3']", "lines: line 2 is named twice."),
        (GOOD + "grid = 2", "grid: there is no table 2 in t.tsv, which holds 1 table"),
        (GOOD + "page_start = 'D='", "page_start: no line starts with 'D='."),
        (GOOD + "decimal = ';'", "decimal: should be '.' or ','."),
        (GOOD + "keys.T = { caption = 'T=' }", "keys.T: no number follows 'T='"),
        (GOOD + "keys.T = { unit = 'K' }", "keys.T: needs one of `column`"),
        (GOOD + "keys.T = { given = [1, 2] }", "keys.T: `given` lists 2, but there are 1 pages."),
        (GOOD + "keys.w = { header = 1, follows = 'd' }", "keys.w.follows: 'd' is no earlier"),
        (GOOD + "keys.'a b' = { given = 1 }", "keys.a b: use letters, digits and _"),
        (GOOD + "constants = { Q = 1 }", "constants.Q: is also a name in keys."),
        (GOOD + "fit = { k = 1 }", "fit.k: is in no formula."),
        (GOOD + "values.V = { column = '2-' }", "values.V.part: the parts of the field"),
        (GOOD + "values.V = { column = 9 }", "values.V: nothing is printed there."),
        (GOOD + "rules = ['J < top']", "rules.1: nothing defines 'top'."),
        (GOOD + "claims = [{ says = 'x', formula = 'j = Q' }]", "Did you mean 'J'?"),
        (GOOD + "claims = [{ says = 'x', formula = 'J = Q', within = 1 }]", "claims.1.within"),
        (GOOD + "pipe = { flow = 'Q', size = 'D', loss = 'h' }", "pipe.loss: 'h' cannot"),
        (law("k*Q"), "values.J.formula: nothing defines 'k'."),
        (law("J + 1"), "values.J.formula: goes in a circle: J needs J."),
        (law("__import__('os')"), "table t, values.J.formula: "),
        (law("Q") + "values.V = { column = 9, formula = 'D' }", "values.V.formula: cannot use 'D'"),
        (GOOD + "keys.z = { formula = '2*Q', whole = true }", "keys.z.whole: goes with a formula"),
        (GOOD + "keys.z = { formula = 'prev(Q)' }", "prev(Q) needs a single printed column"),
        (law("prev(Q + 1)"), "prev takes the name of one column"),
        (GOOD.replace('" }', '", subunits = { in = 0 } }'), "values.J.subunits: should say how"),
        (GOOD.replace('" }', '", over = 2 }'), "values.J.over: should be one more than"),
        (GOOD.replace('" }', '", lead = 2 }'), "values.J.lead: goes with `carry`."),
        (GOOD + "valid = { j = [1, 2] }", "valid.j: is no key or value. Did you mean 'J'?"),
        (GOOD + "valid = { J = [2, 1] }", "valid.J: should go from the lowest to the highest."),
        (GOOD + "valid = { J = 2 }", "valid.J: should be the lowest and the highest value"),
        (GOOD + "title = ", "not valid TOML"),
    ],
)
def test_an_error_names_the_key(spec, message):
    with pytest.raises(SpecError, match=re.escape(message)):
        build(TEXT, spec)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_spec_loads_however_it_was_saved(tmp_path, encoding):
    path = tmp_path / "s.toml"
    path.write_text('[table]\nid = "çap"\n' + GOOD, encoding=encoding, newline="\r\n")
    assert [table.id for table in load_spec(path).tables] == ["çap"]


def test_a_spec_past_a_limit_is_refused():
    with pytest.raises(LimitError, match="keys: a table may have 32 at most"):
        build(TEXT, GOOD + "".join(f"keys.k{n} = {{ given = 1 }}\n" for n in range(40)))
    with pytest.raises(SpecError, match="lines_per_row: should be from 1 to 20"):
        build(TEXT, GOOD + "lines_per_row = 1000000")


def test_a_file_that_cannot_be_a_spec(tmp_path):
    path = tmp_path / "s.toml"
    with pytest.raises(SpecError, match="Cannot read the spec"):
        load_spec(path)
    path.write_bytes(b"\ntitle = '\xe7ap'")
    with pytest.raises(SpecError, match="line 2 is not UTF-8"):
        load_spec(path)
    path.write_bytes(b"#" * (limits.SPEC_BYTES + 1))
    with pytest.raises(LimitError, match="larger than"):
        load_spec(path)
    path.write_text("a = " + "[" * 50_000)
    with pytest.raises(SpecError, match="not valid TOML"):
        load_spec(path)
