"""Scans and photographs of tables."""

from collections.abc import Callable

from PIL import Image

from tablekit.errors import ReadError
from tablekit.model.grid import Document, Grid
from tablekit.read import ocr
from tablekit.read.geometry.pages import as_grid, join_continued
from tablekit.read.geometry.tables import find_tables
from tablekit.read.guards import check_pages
from tablekit.read.images import open_image, render_page
from tablekit.read.ocr.cleaning import clean
from tablekit.read.ocr.reading import is_upside_down, read_words
from tablekit.read.ocr.segments import segment


def read_scan(data: bytes, name: str, progress: Callable[[int, int], None]) -> Document:
    """The tables in an image file. Each frame of a TIFF is a page."""
    with open_image(data, name) as image:
        count = getattr(image, "n_frames", 1) if image.format == "TIFF" else 1
    check_pages(count, name)
    grids = []
    for number in range(1, count + 1):
        grids += scan_page(render_page(data, number, name), number, name)
        progress(number, count)
    return Document(name, "scan", join_continued(grids), image_data=data)


def scan_page(page: Image.Image, number: int, name: str) -> list[Grid]:
    """The tables in a picture of one page, whichever way up it is."""
    if not ocr.is_installed():
        raise ReadError(f"{name} is a scan. {ocr.HOW_TO_INSTALL}")
    cleaned = clean(page)
    if cleaned is None:
        return []
    segmented, turn = segment(cleaned.grey), cleaned.turn
    if is_upside_down(segmented):
        segmented, turn = segment(cleaned.grey[::-1, ::-1].copy()), turn + 180
    height, width = cleaned.grey.shape
    tables = find_tables(read_words(segmented), segmented.rules)
    return [as_grid(table, number, (width, height), turn) for table in tables]
