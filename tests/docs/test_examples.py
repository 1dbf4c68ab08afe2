import re
import shutil
from pathlib import Path

import pytest

from tests.docs.examples import run_page

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_print_what_the_page_shows(page, cli, built_db, tmp_path, monkeypatch):
    markdown = page.read_text(encoding="utf-8")
    if "$ sqlite3" in markdown and not shutil.which("sqlite3"):
        pytest.skip("the sqlite3 shell is not installed")
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "data" / "raw", "data/raw")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("TABLEKIT_DB", shutil.copyfile(built_db, "tablekit.db"))
    failures = run_page(page.name, markdown, cli)
    assert not failures, "\n".join(failures)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!\w+:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize(
    "example",
    [
        "```console\n$ tablekit --version\nsomething else\n```\n",
        "```console\n$ tablekit no-such-command\n...\n```\n",
        "```console\n$ echo a | cat\nb\n```\n",
        "```pycon\n>>> 1 + 1\n3\n```\n",
    ],
)
def test_a_wrong_example_fails(example, cli):
    assert len(run_page("page", example, cli)) == 1


def test_blocks_share_files_and_variables(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (
        '```csv title="a.csv"\n1,2\n```\n```console\n$ cat \\\n  a.csv\n1,...\n```\n'
        "```pycon\n>>> x = 2\n```\n```pycon\n>>> x\n2\n```\n"
    )
    assert run_page("page", page, cli) == []
    assert (tmp_path / "a.csv").read_text() == "1,2\n"
