"""Running the examples of a Markdown page.

A page's fenced blocks run in order, in one scratch folder, with a database of their own:

- a block with `title="name"` is written to that file;
- in a `console` block, each `$ ` line runs and must print what follows it, where `...` stands
  for anything. stderr counts as output, since a reader sees it;
- `pycon` blocks run as doctests that share their variables.

Blocks in any other language, such as `sh`, are not run.
"""

import doctest
import re
import shlex
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

_FENCE = re.compile(r"^( *)(`{3,})(.*?)\n(.*?)^\1\2 *$", re.MULTILINE | re.DOTALL)
_PROMPT = re.compile(r"^\$ ((?:.*\\\n)*.*)\n?", re.MULTILINE)
_FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@dataclass(frozen=True)
class Block:
    line: int
    language: str
    title: str | None
    text: str


def blocks(markdown):
    for match in _FENCE.finditer(markdown):
        indent, _, info, text = match.groups()
        title = re.search(r'title="([^"]+)"', info)
        yield Block(
            line=markdown.count("\n", 0, match.start()) + 1,
            language=info.partition(" ")[0],
            title=title and title[1],
            text=re.sub(f"(?m)^{indent}", "", text),
        )


def run_page(name, markdown, cli):
    """Run a page in the current folder, and return a report on each example that failed."""
    failures, variables = [], {}
    for block in blocks(markdown):
        if block.title:
            Path(block.title).write_text(block.text, encoding="utf-8")
        elif block.language == "console":
            failures += _run_console(name, block, cli)
        elif block.language == "pycon":
            test = doctest.DocTestParser().get_doctest(
                block.text, variables, name, name, block.line
            )
            runner = doctest.DocTestRunner(verbose=False, optionflags=_FLAGS)
            runner.run(test, out=failures.append, clear_globs=False)
            variables = test.globs
    return failures


def _run_console(name, block, cli):
    _, *parts = _PROMPT.split(block.text)
    for command, expected in zip(parts[::2], parts[1::2], strict=True):
        code, out, err = _run(command.replace("\\\n", " "), cli)
        # Warnings come before the result, and "Wrote ..." after it; a page may leave them out.
        seen = [err + out, out + err] + ([out] if code in (0, 1) else [])
        checker = doctest.OutputChecker()
        if not any(checker.check_output(expected, text, _FLAGS) for text in seen):
            yield f"{name}:{block.line}: $ {command}\nExpected:\n{expected}Got:\n{err}{out}"
        elif code not in (0, 1) and "Error" not in expected:
            yield f"{name}:{block.line}: $ {command}\nExited with {code}:\n{err}"


def _run(command, cli):
    """A plain tablekit command runs in this process, which is quicker; any other in a shell."""
    lexer = shlex.shlex(command, posix=True, punctuation_chars=True)
    lexer.whitespace_split = True
    words = list(lexer)
    if words[0] == "tablekit" and not any(re.fullmatch(r"[|&;<>]+|\$.*", w) for w in words):
        result = cli(*words[1:])
        return result.code, result.out, result.err
    define = f'tablekit() {{ {shlex.quote(sys.executable)} -m tablekit "$@"; }}; '
    done = subprocess.run(["sh", "-c", define + command], capture_output=True, encoding="utf-8")
    return done.returncode, done.stdout, done.stderr
