"""Scans and photographs of tables."""

from PIL import Image

from tablekit.errors import ReadError
from tablekit.model.grid import Document, Grid
from tablekit.read import ocr
from tablekit.read.geometry.pages import join_continued
from tablekit.read.images import open_image, render_page
from tablekit.read.ocr.layers import check_layer
from tablekit.read.ocr.survey import survey
from tablekit.read.ocr.tables import read_tables
from tablekit.read.source import Source


def read(source: Source) -> Document:
    """The tables in an image file. Each frame of a TIFF is a page."""
    data, name = source.data, source.name
    with open_image(data, name) as image:
        count = getattr(image, "n_frames", 1) if image.format == "TIFF" else 1
    numbers = source.page_numbers(count)
    grids = []
    for done, number in enumerate(numbers, start=1):
        grids += scan_page(render_page(data, number, name), number, name)
        source.progress(done, len(numbers))
    return Document(name, "scan", join_continued(grids), image_data=data)


def scan_page(picture: Image.Image, number: int, name: str) -> list[Grid]:
    """The tables in a picture of one page, whichever way up it is."""
    if not ocr.is_installed():
        raise ReadError(f"{name} is a scan. {ocr.HOW_TO_INSTALL}")
    page = survey(picture)
    return read_tables(page, number) if page else []


def reread_layer(grids: list[Grid], picture: Image.Image, number: int) -> list[Grid]:
    """The tables of a page whose text is a layer over a scan, checked against the picture."""
    page = survey(picture)
    return check_layer(grids, page, number) if page else grids
