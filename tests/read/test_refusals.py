import contextlib
import io
import struct
import subprocess
import sys
import zipfile
import zlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reportlab.pdfgen.canvas import Canvas

from tablekit import limits
from tablekit.errors import LimitError, ReadError, TablekitError
from tablekit.read import read_bytes, read_document
from tests.read.formats.test_text import RULED
from tests.read.formats.test_workbooks import workbook
from tests.read.printing import Style, as_pdf, pdf_of, sample

# Reads each file under caps on memory and processor time, and prints the refusals.
CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
from tablekit.errors import LimitError
from tablekit.read import read_document
for path in sys.argv[1:]:
    try:
        read_document(path)
    except LimitError as error:
        print(error)
"""


def png_header(width, height):
    header = b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0)
    return (
        b"\x89PNG\r\n\x1a\n\0\0\0\r"
        + header
        + struct.pack(">I", zlib.crc32(header))
        + b"\0\0\0\0IDAT"
    )


def zipped(name, declared_size=None):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(name, "x")
        if declared_size:
            archive.getinfo(name).file_size = declared_size
    return file.getvalue()


def far_corners(book):
    for row in range(1, 400):
        book.active.cell(row, 16_000, 1)


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits on a process")
def test_input_past_a_limit_is_refused_within_little_memory(tmp_path):
    files = {
        "big.csv": (b"", "200 MB"),
        "cells.csv": (b"1,2,3,4,5,6,7,8,9,0\n" * (limits.CELLS // 10 + 1), "cells"),
        "cells.txt": (b"11 22 33 44 55\n" * limits.CELLS, "cells"),
        "span.html": (b"<table><tr><td colspan=1001>1", "colspan of 1,001"),
        "spans.html": (
            b"<table><tr>" + b"<td colspan=999 rowspan=999>" * 9 + b"<tr>" * 999,
            "cells",
        ),
        "pages.pdf": (pdf_of(lambda c: [c.showPage() for _ in range(501)]), "500 pages"),
        "pixels.png": (png_header(11_000, 11_000), "pixels"),
        "more-pixels.png": (png_header(90_000, 90_000), "pixels"),
        "unpacked.xlsx": (zipped("xl/workbook.xml", limits.UNPACKED_BYTES + 1), "unpacks"),
        "sparse.xlsx": (workbook([[1]], edit=far_corners), "cells"),
    }
    for name, (content, _) in files.items():
        (tmp_path / name).write_bytes(content)
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    command = [sys.executable, "-c", CAPPED, *(tmp_path / name for name in files)]
    environment = {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": ":".join(sys.path)}
    result = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert result.stderr == ""
    for message, (name, (_, cause)) in zip(result.stdout.splitlines(), files.items(), strict=True):
        assert message.startswith(name)
        assert cause in message


def locked_pdf():
    file = io.BytesIO()
    canvas = Canvas(file, encrypt="secret")
    canvas.showPage()
    canvas.save()
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b" \n", "is empty"),
        (bytes(range(256)), "neither text nor"),
        (b"%PDF-1.4\nnothing", "damaged"),
        (locked_pdf(), "password"),
        (b"PK\x03\x04nothing", "damaged"),
        (zipped("content.xml"), "no xlsx, ods or docx"),
        (b"\xd0\xcf\x11\xe0", "old Office format"),
        (b"\x89PNG\r\nnothing", "damaged"),
        (b"<div>" * 3000 + b"<table><tr><td>1", "too deeply"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unreadable_file_names_the_cause(content, cause):
    with pytest.raises(ReadError, match=cause):
        read_bytes(content, "file")


def test_a_missing_file_and_a_wrong_encoding(tmp_path):
    with pytest.raises(ReadError, match="No such file"):
        read_document(tmp_path / "none.csv")
    with pytest.raises(ReadError, match="no text encoding"):
        read_bytes(b"1,2", "a.csv", encoding="klingon")
    with pytest.raises(ReadError, match="not valid utf-8"):
        read_bytes(b"\xff,2", "a.csv", encoding="utf-8")


def test_limits_are_errors_of_their_own(monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 5)
    with pytest.raises(LimitError, match="limit of 5 cells"):
        read_bytes(b"|a|b|\n|-|-|\n|1|2|\n", "a.md")


LATEX = rb"\begin{tabular}{rr} x & \bf y \\ 1 & $2^3$ \\ 3 & \multirow{2}{*}{4} \end{tabular}"
WIKITEXT = b"{|\n!x!!y\n|-\n|1||{{frac|1|2}}\n|-\n|rowspan=2|3||4\n|}"
PIECES = [
    *[
        "1",
        "2.5",
        "0,5",
        "-",
        "x",
        "Q",
        '"',
        "|",
        ",",
        ";",
        "---",
        "+--",
        "=",
        "۱",
        "ض",
        "½",
        "<table>",
        "<tr>",
        "<td>",
        "<pre>",
        "<sup>",
        "</table>",
    ],
    *[
        "<td rowspan=2>",
        "<td colspan=2>",
        "<br>",
        *["\\begin{tabular}{rr}", "\\end{tabular}", "&", "\\\\", "{", "}", "\\multirow{2}{*}"],
        *["\\multicolumn{2}{c}", "\\frac", "$", "^", "{|\n|", "\n|-\n|", "||", "{{frac|", "}}"],
        "\t",
        " ",
        "   ",
        "\n",
        "\n",
        "\n",
        "\n\n",
        "...",
    ],
]


def assert_sound(content):
    """A file gives one of our own errors, or grids whose parts fit one another."""
    with contextlib.suppress(TablekitError):
        for grid in read_bytes(content, "file").grids:
            assert len(grid.lines) == len(grid.rows)
            assert list(grid.lines) == sorted(set(grid.lines))
            for row, at in [*grid.spans, *grid.spans.values(), *grid.boxes]:
                assert at < len(grid.rows[row])


@settings(derandomize=True, deadline=None, max_examples=250)
@given(
    st.lists(st.sampled_from(PIECES), max_size=80).map(lambda p: "".join(p).encode()) | st.binary()
)
def test_any_text_gives_grids_or_our_own_error(content):
    assert_sound(content)


@settings(derandomize=True, deadline=None, max_examples=100)
@given(
    st.sampled_from(
        [
            RULED.encode(),
            LATEX,
            WIKITEXT,
            workbook([["x", 1], [2, 3]]),
            as_pdf(sample(1, 3), Style()),
        ]
    ),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 9), st.sampled_from(PIECES)), max_size=6),
)
def test_a_damaged_file_gives_grids_or_our_own_error(content, edits):
    for place, length, piece in edits:
        start = int(place * len(content))
        content = content[:start] + piece.encode() + content[start + length :]
    assert_sound(content)
