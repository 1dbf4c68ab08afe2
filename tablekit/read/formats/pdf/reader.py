"""PDF files, read by the positions of their words. A page that is a picture goes to OCR."""

from collections import defaultdict
from dataclasses import replace
from functools import partial

from tablekit.model.grid import Document, Grid
from tablekit.read import ocr
from tablekit.read.blocks import is_table
from tablekit.read.formats.pdf.bounds import PageTooFull
from tablekit.read.formats.pdf.content import Char, Content, Pdf
from tablekit.read.formats.pdf.sight import Sight, with_drawn_signs
from tablekit.read.geometry.glyphs import Glyph, as_glyph, into_words, upright
from tablekit.read.geometry.pages import as_grid, join_continued
from tablekit.read.geometry.tables import find_tables
from tablekit.read.geometry.words import Word, into_lines, into_phrases, join
from tablekit.read.grids import listed
from tablekit.read.guards import check_cells, reading
from tablekit.read.images import render_page
from tablekit.read.source import Source

_FEW_CHARACTERS = 200  # a stamp or a running head, on a page that is otherwise a picture
_PICTURE_SHARE = 0.05  # of the page; a smaller picture is a logo
_OUTLINES = 100  # curves, on a page whose letters were turned into shapes
_THIN = 2.0  # points; a flatter shape is a rule


def read(source: Source) -> Document:
    """The tables of a PDF, with those that go on over several pages joined."""
    data, name = source.data, source.name
    found: dict[int, list[Grid]] = {}
    pictures: dict[int, bool] = {}  # by page: whether the picture is all there is
    too_full: dict[int, PageTooFull] = {}
    meanings: dict[tuple[str, str], str] = {}
    cells = 0
    with reading(name, "a PDF"):
        pdf = Pdf(data, name)
        numbers = source.page_numbers(len(pdf.pages))
        for done, number in enumerate(numbers, start=1):
            try:
                content = pdf.content(number)
            except PageTooFull as error:
                too_full[number] = error
                continue
            chars = Sight(content, partial(render_page, data, number, name), meanings).chars()
            found[number] = grids = _page_grids(content, chars, number)
            cells += sum(len(grid.boxes) for grid in grids)
            check_cells(cells, name)
            if not any(is_table(grid.rows) for grid in grids) and _may_be_picture(content):
                pictures[number] = len(content.chars) < _FEW_CHARACTERS
            source.progress(done - len(pictures), len(numbers))

    has_text_tables = any(is_table(grid.rows) for grids in found.values() for grid in grids)
    notes = []
    for error in list(too_full.values())[:1]:
        if not has_text_tables:
            raise error
        notes.append(f"{error} These pages were not read: {listed(too_full)}.")
    scanned = [number for number, alone in pictures.items() if alone or not has_text_tables]
    if scanned and (ocr.is_installed() or not has_text_tables):
        from tablekit.read.formats.scan import scan_page

        for done, number in enumerate(scanned, start=1):
            found[number] = scan_page(render_page(data, number, name), number, name)
            source.progress(len(numbers) - len(scanned) + done, len(numbers))
    elif scanned:
        notes.append(f"Scanned pages were not read: {listed(scanned)}. {ocr.HOW_TO_INSTALL}")
    grids = join_continued([grid for grids in found.values() for grid in grids])
    return Document(name, "pdf", grids, image_data=data, notes=tuple(notes))


def _page_grids(content: Content, chars: list[Char], number: int) -> list[Grid]:
    size = content.size
    glyphs: defaultdict[int, list[Glyph]] = defaultdict(list)
    for char in chars:
        glyphs[char.turn].append(as_glyph(char.box, char.turn, size))
    rules = {
        turn: [rule for edge in content.edges if (rule := upright(edge, turn, size)).em < _THIN]
        for turn in glyphs
    }
    words = {turn: into_words(with_drawn_signs(glyphs[turn], rules[turn])) for turn in glyphs}
    grids = []
    for turn in sorted(words, key=lambda turn: -len(words[turn])):
        turned_size = size[::-1] if turn % 180 else size
        labels = _standing(words.get((turn + 270) % 360, []), turned_size[::-1])
        if len(labels) > len(words[turn]) / 2:
            labels = []  # too many for the headers of a table
        for table in find_tables(words[turn] + labels, rules[turn]):
            grids.append(as_grid(table, number, turned_size, turn))
    return grids


def _standing(words: list[Word], size: tuple[float, float]) -> list[Word]:
    """Labels that read upwards, as narrow words at their lower ends."""
    phrases = (join(phrase) for line in into_lines(words) for phrase in into_phrases(line))
    turned = (upright(phrase, 90, size) for phrase in phrases)
    return [replace(word, top=word.bottom - (word.right - word.left)) for word in turned]


def _may_be_picture(content: Content) -> bool:
    """Whether a page may hold a table as an image, as outlines or in a font with no encoding."""
    count = len(content.chars)
    unmapped = sum(char.box.text.startswith("(cid:") for char in content.chars)
    return (
        content.picture_share > _PICTURE_SHARE
        or (content.curves > _OUTLINES and count < _FEW_CHARACTERS)
        or 2 * unmapped > count
    )
