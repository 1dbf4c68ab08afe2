import io
from dataclasses import replace

import numpy as np
import pypdfium2
import pytest
from PIL import Image

from tablekit.read.images import crop, crop_many
from tablekit.text.numbers import parse_number
from tests.read.printing import Sample, Style, as_pdf, pdf_of, sample, style
from tests.read.reading import cells, grids, tables

SMALL = Sample(["x", "sin", "cos"], cells("0.1|0.0998|0.9950\n0.2||0.9801\n0.3|0.2955|0.9553"))


def draw_rows(canvas, rows, top=700, step=14):
    canvas.setFont("Helvetica", 10)
    for index, row in enumerate(rows):
        for at, text in enumerate(row):
            canvas.drawString(100 + 60 * at, top - step * index, text)


def edited(pdf, edit):
    document, output = pypdfium2.PdfDocument(pdf), io.BytesIO()
    edit(document[0])
    document.save(output)
    return output.getvalue()


def picture(png):
    return np.asarray(Image.open(io.BytesIO(png)).resize((60, 20)), dtype=float).ravel()


@pytest.mark.parametrize("seed", range(30))
def test_generated_layouts(seed):
    table = sample(seed)
    assert tables(as_pdf(table, style(seed))) == [table.rows]


@pytest.mark.parametrize("rules", ["grid", "open", "book", "none"])
def test_outer_columns_and_empty_cells_survive_any_ruling(rules):
    assert tables(as_pdf(SMALL, Style(rules=rules))) == [SMALL.rows]


@pytest.mark.parametrize(
    "pdf",
    [
        *(as_pdf(SMALL, Style(turn=turn)) for turn in (90, 180, 270)),
        edited(as_pdf(SMALL, Style()), lambda page: page.set_rotation(90)),
        edited(as_pdf(SMALL, Style()), lambda page: page.set_mediabox(20, 300, 500, 820)),
        edited(as_pdf(SMALL, Style()), lambda page: page.set_cropbox(20, 300, 500, 820)),
    ],
    ids=["90", "180", "270", "rotate", "media box", "crop box"],
)
def test_a_turned_or_trimmed_page_reads_forwards_and_crops_the_same_cell(pdf):
    plain = as_pdf(SMALL, Style())
    (grid,), (upright,) = grids(pdf), grids(plain)
    assert grid.rows == SMALL.rows
    same, other = crop_many(plain, [upright.boxes[1, 1], upright.boxes[3, 1]])
    found = picture(crop(pdf, grid.boxes[1, 1]))
    assert np.corrcoef(found, picture(same))[0, 1] > max(
        0.8, np.corrcoef(found, picture(other))[0, 1]
    )


def test_a_box_surrounds_its_text():
    (grid,) = grids(pdf_of(lambda canvas: draw_rows(canvas, SMALL.rows)))
    box = grid.boxes[1, 1]
    # Five Helvetica digits of 5.56 points and a point of 2.78, on the baseline 686 of 842.
    assert (box.left * 595, box.right * 595) == pytest.approx((160, 190.58), abs=0.01)
    assert box.top * 842 < 842 - 686 - 7 < 842 - 686 < box.bottom * 842


@pytest.mark.parametrize("repeat_header", [True, False])
@pytest.mark.parametrize("seed", [1, 12, 20])
def test_a_table_continues_across_pages_down_to_a_last_lone_row(seed, repeat_header):
    table = sample(seed, rows=15)
    (grid,) = grids(as_pdf(table, Style(rows_per_page=7, repeat_header=repeat_header)))
    assert grid.rows == table.rows
    assert [grid.boxes[row, 0].page for row in (7, 8, 15)] == [1, 2, 3]
    assert list(grid.lines) == list(range(1, 17))


def test_pages_whose_keys_start_again_are_separate_tables():
    twice = replace(SMALL, body=SMALL.body * 2)
    assert tables(as_pdf(twice, Style(rows_per_page=3))) == [SMALL.rows] * 2


def test_tables_above_one_another():
    other = cells("n|square|cube|root\n2|4|8|1.414\n3|9|27|1.732")

    def draw(canvas):
        draw_rows(canvas, SMALL.rows)
        draw_rows(canvas, other, top=630)

    assert tables(pdf_of(draw)) == [SMALL.rows, other]


def test_superscripts_and_overprinted_bold_add_no_digits():
    def draw(canvas):
        draw_rows(canvas, cells("x|y\n1|0.998\n2|2.7x10\n3|4.5"))
        canvas.drawString(160.3, 658, "4.5")
        canvas.setFont("Helvetica", 7)
        canvas.drawString(185.1, 690, "1")
        canvas.drawString(190.1, 676, "-5")

    (grid,) = grids(pdf_of(draw))
    assert [parse_number(row[1])[0] for row in grid.rows[1:]] == [0.998, 2.7e-5, 4.5]


@pytest.mark.parametrize("ruled", [False, True])
def test_a_key_merged_over_rows_stands_in_each(ruled):
    size = 3 if ruled else 2
    body = [[str(20 + 5 * (n // size)), str(n % size + 1), f"{n}.5"] for n in range(2 * size)]

    def draw(canvas):
        draw_rows(canvas, [["D", "Q", "J"], *(["", *row[1:]] for row in body)])
        for start in (0, size):
            canvas.drawString(100, 686 - 14 * (start + (size - 1) / 2), body[start][0])
        for index in range(len(body) + 1 if ruled else 0):
            canvas.line(155 if index % size else 95, 696 - 14 * index, 250, 696 - 14 * index)

    assert tables(pdf_of(draw)) == [[["D", "Q", "J"], *body]]


def test_labels_that_read_upwards():
    def draw(canvas):
        draw_rows(canvas, SMALL.body, top=686)
        canvas.rotate(90)
        for at, label in enumerate(["Angle", "Its sine", "Cosine"]):
            canvas.drawString(700, -112 - 60 * at, label)

    assert tables(pdf_of(draw)) == [[["Angle", "Its sine", "Cosine"], *SMALL.body]]


def persian_pdf(lines):
    """A PDF of lines of fixed pitch, each given as it looks from left to right."""
    alphabet = sorted(set("".join(lines)))
    names = " ".join(f"/uni{ord(char):04X}" for char in alphabet)
    shown = (bytes(alphabet.index(char) + 33 for char in line).hex() for line in lines)
    content = "BT /F 10 Tf 14 TL 50 700 Td " + " ".join(f"<{line}> '" for line in shown) + " ET"
    font = (
        f"<</Type/Font/Subtype/Type1/BaseFont/Naskh/FirstChar 33/Widths[{'600 ' * len(alphabet)}]"
        f"/Encoding<</Differences[33 {names}]>>>>"
    )
    objects = [
        "<</Type/Catalog/Pages 2 0 R>>",
        "<</Type/Pages/Kids[3 0 R]/Count 1>>",
        f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 595 842]/Contents 4 0 R"
        f"/Resources<</Font<</F {font}>>>>>>",
        f"<</Length {len(content)}>>\nstream\n{content}\nendstream",
    ]
    body = "".join(f"{n} 0 obj\n{item}\nendobj\n" for n, item in enumerate(objects, start=1))
    return f"%PDF-1.4\n{body}trailer\n<</Root 1 0 R>>\n%%EOF\n".encode()


@pytest.mark.parametrize(
    ("top", "header"),
    [
        ("   ۲۵      ۲۰    " + "دبی"[::-1], ["دبی", "۲۰", "۲۵"]),
        ("سرعت"[::-1] + "   " + "افت کل"[::-1] + "    " + "دبی"[::-1], ["دبی", "افت کل", "سرعت"]),
    ],
)
def test_a_right_to_left_page_starts_at_its_right(top, header):
    pdf = persian_pdf([top, " ۰/۲۰   ۰/۰۹۹۸     ۱", " ۰/۷۰   ۱/۹۰۰۰     ۲"])
    assert tables(pdf) == [[header, ["۱", "۰/۰۹۹۸", "۰/۲۰"], ["۲", "۱/۹۰۰۰", "۰/۷۰"]]]


def test_tables_side_by_side_with_their_rows_out_of_step():
    left = [["x", "square"], *([str(n), str(n * n)] for n in range(1, 9))]
    right = [["n", "half"], *([str(n), str(n / 2)] for n in range(1, 7))]

    def draw(canvas):
        draw_rows(canvas, left)
        canvas.translate(200, 0)
        draw_rows(canvas, right, top=695, step=18)

    assert tables(pdf_of(draw)) == [left, right]
