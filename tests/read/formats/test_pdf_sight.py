"""PDF pages as a person sees them, and the limits on them."""

import zlib

import pytest

from tablekit import limits
from tablekit.errors import LimitError
from tablekit.read import read_bytes
from tests.read.printing import pdf_of
from tests.read.reading import cells, grids, tables

ROWS = cells("x|a|b\n1|10.5|31.0\n2|20.5|32.0\n3|30.5|33.0")


def put(canvas, rows, top=700, step=14):
    canvas.setFont("Helvetica", 10)
    for index, row in enumerate(rows):
        for at, text in enumerate(row):
            canvas.drawRightString(100 + 60 * at, top - step * index, text)


def raw_pdf(*pages, font=b"/BaseFont/Helvetica", streams=(), packed=1):
    """A PDF from the instructions of its pages. Object 4 is the first of `streams`."""

    def stream(data, extra=b""):
        for _ in range(packed):
            data = zlib.compress(data)
        head = b"<<%s/Filter[%s]/Length %d>>" % (extra, b"/FlateDecode" * packed, len(data))
        return head + b"stream\n" + data + b"\nendstream"

    first = 4 + len(streams)
    kids = b" ".join(b"%d 0 R" % (first + 2 * n) for n in range(len(pages)))
    forms = b"".join(b"/X%d %d 0 R" % (n, 4 + n) for n in range(len(streams)))
    shared = b"/MediaBox[0 0 595 842]/Resources<</Font<</F 3 0 R>>/XObject<<%s>>>>" % forms
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Kids[%s]/Count %d%s>>" % (kids, len(pages), shared),
        b"<</Type/Font/Subtype/Type1/BaseFont/Helvetica-Roman/Encoding/WinAnsiEncoding%s>>" % font,
        *(stream(data, b"/Subtype/Form/BBox[0 0 9 9]") for data in streams),
    ]
    for page in pages:
        objects += [
            b"<</Type/Page/Parent 2 0 R/Contents %d 0 R>>" % (len(objects) + 2),
            stream(page),
        ]
    body = b"".join(b"%d 0 obj\n%s\nendobj\n" % item for item in enumerate(objects, 1))
    return b"%PDF-1.4\n" + body + b"trailer\n<</Root 1 0 R>>\n%%EOF"


def instructions(rows):
    return b"".join(
        b"BT /F 10 Tf %d %d Td (%s) Tj ET\n" % (100 + 60 * at, 700 - 14 * index, text.encode())
        for index, row in enumerate(rows)
        for at, text in enumerate(row)
    )


@pytest.mark.parametrize("left", [160, 280], ids=["written over", "left blank"])
def test_text_that_is_painted_over_is_not_read(left):
    def draw(canvas):
        canvas.setFont("Helvetica", 10)
        canvas.drawRightString(left, 672, "99.9")
        canvas.setFillGray(1)
        canvas.rect(left - 25, 669, 30, 12, stroke=0, fill=1)
        canvas.setFillGray(0)
        put(canvas, ROWS)

    assert tables(pdf_of(draw)) == [ROWS]


def test_text_under_a_clear_tint_is_read_and_white_on_white_is_not():
    def draw(canvas):
        put(canvas, ROWS)
        canvas.setFillGray(1)
        canvas.drawString(260, 672, "99.9")
        canvas.setFillColorRGB(1, 1, 0, alpha=0.3)
        canvas.rect(80, 668, 150, 14, stroke=0, fill=1)

    assert tables(pdf_of(draw)) == [ROWS]


def test_a_minus_that_is_drawn_and_a_bar_over_a_digit():
    def draw(canvas):
        put(canvas, [*ROWS, ["4", "1.30", "34.0"]])
        canvas.line(134, 689, 139, 689)
        canvas.line(141, 652.5, 146, 652.5)
        canvas.line(200, 670, 220, 670)  # an underline

    (rows,) = tables(pdf_of(draw))
    assert (rows[1][1], rows[2], rows[4][1]) == ("−10.5", ROWS[2], "1\u0305.30")


@pytest.mark.parametrize("code", [b"0003", b"00C0", b"F02D"])
def test_a_minus_with_a_wrong_code(code):
    mapping = b"begincmap 1 beginbfchar <2D> <%s> endbfchar endcmap" % code
    rows = [ROWS[0], *([x, f"-{a}", b] for x, a, b in ROWS[1:])]
    widths = b"/FirstChar 45/LastChar 122/Widths[333 278%s]" % (b" 556" * 76)
    pdf = raw_pdf(instructions(rows), font=b"/ToUnicode 4 0 R" + widths, streams=[mapping])
    assert [row[1] for row in tables(pdf)[0]] == ["a", "−10.5", "−20.5", "−30.5"]


@pytest.mark.parametrize("ruled", [True, False])
def test_a_heading_covers_its_whole_group(ruled):
    def draw(canvas):
        put(canvas, [["T", *"abcdef"], *([str(n), *[f"{n}00.25"] * 6] for n in (1, 2, 3))])
        for middle, label in [(205, "Specific volume in litres per kg"), (385, "Energy")]:
            canvas.drawCentredString(middle, 716, label)
            if ruled:
                canvas.line(middle - 78, 712, middle + 78, 712)

    top = tables(pdf_of(draw))[0][0]
    assert top == ["", *["Specific volume in litres per kg"] * 3, *["Energy"] * 3]


def test_the_axes_of_a_chart_are_no_table():
    def draw(canvas):
        put(canvas, [[f"{n}", "", "", f"{n}0"] for n in (8, 6, 4, 2, 0)], top=800, step=25)
        put(canvas, ROWS, top=500)

    assert tables(pdf_of(draw)) == [ROWS]


def test_a_last_row_alone_on_the_next_page_ends_its_table():
    def table(k):
        return [
            ["n", "9", "8"],
            *([str(n), f"{9 + k / n:.2f}", f"{8 + k / n:.2f}"] for n in (1, 2, 4, 5)),
        ]

    def draw(canvas):
        put(canvas, table(1))
        canvas.showPage()
        put(canvas, [["Inf", "9.00", "8.00"], [], ["k = 2"], *table(2)])

    first, second = grids(pdf_of(draw))
    assert (first.rows, second.rows) == ([*table(1), ["Inf", "9.00", "8.00"]], table(2))
    assert second.caption == "k = 2"


def test_a_merged_cell_goes_on_over_a_page_break():
    rows = [[d, str(q), f"{q / int(d):.3f}"] for d in ("80", "90") for q in range(1, 7)]

    def draw(canvas):
        for page in ([["D", "Q", "V"], *rows[:9]], rows[9:]):
            put(canvas, [[d * (q in "Q2"), q, v] for d, q, v in page])
            for index, (_, q, _) in enumerate(page):
                canvas.line(60 if q in "Q1" else 120, 710 - 14 * index, 230, 710 - 14 * index)
            canvas.showPage()

    assert tables(pdf_of(draw)) == [[["D", "Q", "V"], *rows]]


LINE = b"0 0 m 1 1 l S\n"


@pytest.mark.parametrize(
    ("pages", "options", "cause"),
    [
        ([b" " * 3_000_000], {}, "unpacks to more"),
        ([b" " * 3_000_000], {"packed": 2}, "unpacks to more"),
        ([instructions([["1" * 50]] * 30)], {}, "characters on a page"),
        ([LINE * 10_000], {}, "instructions on a page"),
        ([b"/X0 Do " * 99], {"streams": [b"/X1 Do " * 99, LINE]}, "instructions on a page"),
        ([b"/X0 Do"] * 30, {"streams": [b" " * 90_000]}, "for a file of its size"),
    ],
    ids=["bomb", "packed twice", "text", "lines", "nested forms", "one form on each page"],
)
def test_too_much_work_is_refused(monkeypatch, pages, options, cause):
    monkeypatch.setattr(limits, "PDF_STREAM_BYTES", 2**20)
    monkeypatch.setattr(limits, "PDF_PAGE_CHARACTERS", 1000)
    monkeypatch.setattr(limits, "PDF_PAGE_BYTES", 100_000)
    with pytest.raises(LimitError, match=cause):
        read_bytes(raw_pdf(*pages, **options), "a.pdf")


def test_one_crowded_page_does_not_hide_the_others(monkeypatch):
    monkeypatch.setattr(limits, "PDF_PAGE_BYTES", 100_000)
    document = read_bytes(raw_pdf(LINE * 10_000, instructions(ROWS)), "a.pdf")
    assert document.grids[0].rows == ROWS
    assert "not read: 1." in document.notes[0]


def test_a_first_row_that_begins_with_a_mark_is_no_header():
    rows = cells("Kind|a|b|c\nAsh|*|1.5|9\nElm|4|2.25|30.1\nFir|7|0.5|12\nOak|2|8|3.75")
    assert tables(pdf_of(lambda canvas: put(canvas, rows))) == [rows]


def test_a_labelled_last_row_of_one_number_is_no_page_number():
    def draw(canvas):
        put(canvas, cells("Kind|a|b\nAsh|1|2\nElm|3|4\nFir|5|6"))
        put(canvas, [["All", "", "12"]], top=636)

    assert tables(pdf_of(draw))[0][-1] == ["All", "", "12"]


def test_labels_of_several_lines_are_no_prose():
    def draw(canvas):
        for row in range(4):
            label = [["water that is cold"], ["and is heated up"], ["to its boiling point"]]
            put(canvas, label, top=710 - 42 * row, step=11)
            put(canvas, [["", f"{row}.5"]], top=695 - 42 * row)

    (rows,) = tables(pdf_of(draw))
    assert [row[1] for row in rows if row[1]] == ["0.5", "1.5", "2.5", "3.5"]
