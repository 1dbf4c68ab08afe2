import io

import pytest
from PIL import Image
from reportlab.lib.utils import ImageReader

from tablekit.errors import ReadError
from tablekit.read import ocr
from tablekit.read.images import crop
from tests.read.printing import Sample, Style, as_pdf, as_scan, pdf_of, saved
from tests.read.reading import cells, grids, tables

needs_ocr = pytest.mark.skipif(not ocr.is_installed(), reason="the ocr extra is not installed")

# The 01987 is a misprint, which OCR must not mend.
TABLE = Sample(
    ["Angle", "Sine", "Log"],
    cells("0.1|0.0998|-2.303\n0.2|01987|-1.609\n0.3||-1.204\n0.4|0.3894|-0.916\n0.5|0.4794|-0.693"),
)


def scan(look, table=TABLE, page=0, **quality):
    """The corner of the page that holds the table."""
    image = as_scan(as_pdf(table, look), dpi=200, page=page, **quality)
    return image.crop((80, 245, 560, 520))


@needs_ocr
@pytest.mark.parametrize(
    ("look", "turn", "kind"),
    [
        (Style(rules="grid"), 2.5, "PNG"),
        (Style(font="Helvetica", shaded=True, dark_header=True), -1, "JPEG"),
        (Style(rules="open"), 91, "TIFF"),
        (Style(rules="book"), 180, "PNG"),
    ],
)
def test_a_skewed_or_turned_scan(look, turn, kind):
    image = scan(look, blur=0.5, noise=4).rotate(turn, Image.BICUBIC, expand=True, fillcolor=235)
    data = saved(image, kind)
    (grid,) = grids(data, "misnamed.csv")
    assert grid.rows == TABLE.rows
    box = grid.boxes[1, 1]
    assert (box.turn + turn + 180) % 360 == pytest.approx(180, abs=0.5)
    width, height = Image.open(io.BytesIO(crop(data, box))).size
    assert 1.5 < width / height < 3  # one number, lying level


@needs_ocr
def test_a_pdf_that_is_only_a_picture():
    image = ImageReader(scan(Style()))
    pdf = pdf_of(lambda canvas: canvas.drawImage(image, 0, 0, 173, 99), size=(173, 99))
    assert tables(pdf) == [TABLE.rows]


@needs_ocr
def test_the_frames_of_a_tiff_are_pages():
    first, second = (scan(Style(rows_per_page=3), page=page) for page in (0, 1))
    (grid,) = grids(saved(first, "TIFF", save_all=True, append_images=[second]))
    assert grid.rows == TABLE.rows
    assert grid.boxes[5, 0].page == 2


@needs_ocr
@pytest.mark.parametrize("size", [(1, 1), (300, 200)])
def test_a_blank_picture_has_no_table(size):
    assert tables(saved(Image.new("L", size, 255), "PNG")) == []


def test_without_the_extra_the_error_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(ocr, "find_spec", lambda package: None)
    with pytest.raises(ReadError, match=r"pip install .*\[ocr\]"):
        grids(saved(scan(Style()), "PNG"))


@needs_ocr
def test_rules_part_numbers_that_nearly_touch():
    table = Sample(["10", "20", "30"], cells("10|96.8|39.5\n20|37.0|97.2\n30|67.7|41.5"))
    look = Style(rules="grid", gutter=0.4, size=11)
    assert tables(saved(scan(look, table), "PNG")) == [table.rows]


@needs_ocr
def test_the_bits_of_a_broken_rule_are_no_column_of_ones():
    image = scan(Style())
    for top in range(60, 240, 34):
        image.paste(0, (6, top, 10 + top % 4, top + 18))
    assert tables(saved(image, "PNG")) == [TABLE.rows]
