import re
from pathlib import Path

from tablekit.laws.functions import FUNCTIONS
from tablekit.model.causes import CAUSES

DOCS = Path(__file__).parents[2] / "docs"


def quoted(page):
    return " ".join(re.findall(r"`([^`]+)`", (DOCS / page).read_text(encoding="utf-8")))


def test_every_cause_is_in_the_manual():
    assert CAUSES.keys() <= set(quoted("reconciling.md").split())


def test_every_function_is_in_the_manual():
    assert FUNCTIONS.keys() <= set(re.findall(r"\w+", quoted("formulas.md")))
