"""PDF files, read by the positions of their words. A page that is a picture goes to OCR."""

import io
import logging
from collections import defaultdict
from dataclasses import replace

import pdfplumber
from pdfplumber.page import Page

from tablekit.model.grid import Document, Grid
from tablekit.read import ocr
from tablekit.read.blocks import is_table
from tablekit.read.geometry.glyphs import Glyph, as_glyph, direction, into_words, rectangle, upright
from tablekit.read.geometry.pages import as_grid, join_continued
from tablekit.read.geometry.tables import find_tables
from tablekit.read.geometry.words import Word, into_lines, into_phrases, join
from tablekit.read.guards import check_cells, reading
from tablekit.read.images import open_pdf, render_page
from tablekit.read.source import Source

_FEW_CHARACTERS = 200  # a stamp or a running head, on a page that is otherwise a picture
_PICTURE_SHARE = 0.05  # of the page; a smaller picture is a logo
_OUTLINES = 100  # curves, on a page whose letters were turned into shapes
_THIN = 2.0  # points; a flatter shape is a rule

logging.getLogger("pdfminer").addHandler(logging.NullHandler())  # it logs each oddity of a font


def read(source: Source) -> Document:
    """The tables of a PDF, with those that go on over several pages joined."""
    data, name, progress = source.data, source.name, source.progress
    with open_pdf(data, name) as document:
        count = len(document)
    numbers = source.page_numbers(count)
    found: dict[int, list[Grid]] = {}
    pictures: dict[int, bool] = {}  # by page: whether the picture is all there is
    cells = 0
    with reading(name, "a PDF"), pdfplumber.open(io.BytesIO(data), pages=numbers) as pdf:
        for page in pdf.pages:
            found[page.page_number] = grids = _page_grids(page)
            cells += sum(len(grid.boxes) for grid in grids)
            check_cells(cells, name)
            if not any(is_table(grid.rows) for grid in grids) and _may_be_picture(page):
                pictures[page.page_number] = len(_legible(page)) < _FEW_CHARACTERS
            page.close()  # drops what was parsed of it
            progress(page.page_number - len(pictures), count)

    has_text_tables = any(is_table(grid.rows) for grids in found.values() for grid in grids)
    scanned = [number for number, alone in pictures.items() if alone or not has_text_tables]
    if scanned and (ocr.is_installed() or not has_text_tables):
        from tablekit.read.formats.scan import scan_page

        for done, number in enumerate(scanned, start=1):
            found[number] = scan_page(render_page(data, number, name), number, name)
            progress(count - len(scanned) + done, count)
    elif scanned:
        logging.getLogger("tablekit").warning(
            "%s: %d scanned pages were not read. %s", name, len(scanned), ocr.HOW_TO_INSTALL
        )
    grids = join_continued([grid for grids in found.values() for grid in grids])
    return Document(name, "pdf", grids, image_data=data)


def _page_grids(page: Page) -> list[Grid]:
    size = (float(page.width), float(page.height))
    corner = (float(page.bbox[0]), float(page.bbox[1]))
    glyphs: defaultdict[int, list[Glyph]] = defaultdict(list)
    for char in _legible(page):
        turn = direction(char)
        glyphs[turn].append(as_glyph(char, rectangle(char, corner), turn, size))
    words = {turn: into_words(group) for turn, group in glyphs.items()}
    edges = [rectangle(edge, corner) for edge in page.edges]
    grids = []
    for turn in sorted(words, key=lambda turn: -len(words[turn])):
        turned_size = size[::-1] if turn % 180 else size
        rules = [rule for edge in edges if (rule := upright(edge, turn, size)).em < _THIN]
        labels = _standing(words.get((turn + 270) % 360, []), turned_size[::-1])
        if len(labels) > len(words[turn]) / 2:
            labels = []  # too many for the headers of a table
        for table in find_tables(words[turn] + labels, rules):
            grids.append(as_grid(table, page.page_number, turned_size, turn))
    return grids


def _standing(words: list[Word], size: tuple[float, float]) -> list[Word]:
    """Labels that read upwards, as narrow words at their lower ends."""
    phrases = (join(phrase) for line in into_lines(words) for phrase in into_phrases(line))
    turned = (upright(phrase, 90, size) for phrase in phrases)
    return [replace(word, top=word.bottom - (word.right - word.left)) for word in turned]


def _legible(page: Page) -> list[dict[str, object]]:
    """The characters on the page, without those of a slanted watermark."""
    return [
        char
        for char in page.chars
        if char["text"]
        and min(map(abs, char["matrix"][:2])) <= max(map(abs, char["matrix"][:2])) / 5
        and page.bbox[0] <= char["x1"]
        and char["x0"] <= page.bbox[2]
    ]


def _may_be_picture(page: Page) -> bool:
    """Whether a page may hold a table as an image, as outlines or in a font with no encoding."""
    area = sum(image["width"] * image["height"] for image in page.images)
    unmapped = sum(char["text"].startswith("(cid:") for char in page.chars)
    return bool(
        area > _PICTURE_SHARE * page.width * page.height
        or (len(page.curves) > _OUTLINES and len(page.chars) < _FEW_CHARACTERS)
        or 2 * unmapped > len(page.chars)
    )
