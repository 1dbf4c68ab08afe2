"""Pages as pictures: rendering them, and cropping a cell from one."""

import io
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pypdfium2
from PIL import Image, ImageOps

from tablekit import limits
from tablekit.errors import LimitError, ReadError
from tablekit.model.arrays import Floats
from tablekit.model.grid import Box
from tablekit.read.formats import is_pdf
from tablekit.read.guards import check_pixels, reading

_DOTS_PER_POINT = 300 / 72
_LONGEST_SIDE = 5_000  # pixels of a rendered PDF page; A3 at 300 dpi
_CROP_HEIGHT = 72  # pixels; sharp on a dense screen, and small in a report
_MARGIN = 0.35  # of a box's height, around a crop
_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP")


def crop(image_data: bytes, box: Box) -> bytes:
    """The part of a PDF or a scan that `box` marks, upright, as a PNG."""
    return crop_many(image_data, [box])[0]


def crop_many(image_data: bytes, boxes: Sequence[Box]) -> list[bytes]:
    """`crop` of each box, with one rendering of each page."""
    crops = {}
    for number, turn in sorted({(box.page, box.turn) for box in boxes}):
        page = turned(render_page(image_data, number, "The stored file"), turn)
        for box in boxes:
            if (box.page, box.turn) == (number, turn):
                crops[box] = _cut(page, box)
    return [crops[box] for box in boxes]


def render_page(data: bytes, number: int, name: str) -> Image.Image:
    """A page of a PDF or a frame of an image, counted from 1, in shades of grey."""
    if is_pdf(data):
        with open_pdf(data, name) as document:
            page = document[number - 1]
            # Boxes are fractions of the whole sheet. PDFium cuts this down to the sheet, whose size
            # it does not report if the page inherits it.
            page.set_cropbox(-1e6, -1e6, 1e6, 1e6)
            scale = min(_DOTS_PER_POINT, _LONGEST_SIDE / max(page.get_size()))
            picture: Image.Image = page.render(scale=scale, grayscale=True).to_pil().convert("L")
            return picture
    with open_image(data, name) as image:
        image.seek(number - 1)
        check_pixels(*image.size, name)
        return _grey(ImageOps.exif_transpose(image) or image)


def turned(page: Image.Image, degrees: float) -> Image.Image:
    """The page turned anticlockwise, on a sheet that holds all of it."""
    paper = int(np.median(np.asarray(page)[::8, ::8]))
    return page.rotate(degrees, Image.Resampling.BICUBIC, expand=True, fillcolor=paper)


def moved(
    x: Floats, y: Floats, size: tuple[int, int], start: float, end: float
) -> tuple[Floats, Floats]:
    """Places on a page that was `turned` by `start`, if it is turned by `end` instead.

    They are fractions of the sheet. `size` is that of the page before any turn.
    """

    def sheet(degrees: float) -> tuple[float, float]:
        cos, sin = abs(math.cos(math.radians(degrees))), abs(math.sin(math.radians(degrees)))
        return size[0] * cos + size[1] * sin, size[0] * sin + size[1] * cos

    (width, height), (new_width, new_height) = sheet(start), sheet(end)
    places = ((x - 0.5) * width + 1j * (y - 0.5) * height) * np.exp(1j * math.radians(start - end))
    return places.real / new_width + 0.5, places.imag / new_height + 0.5


@contextmanager
def open_pdf(data: bytes, name: str) -> Iterator[Any]:
    """A PDF as PDFium opens it, which is quick however long the file is."""
    with reading(name, "a PDF"):
        try:
            document = pypdfium2.PdfDocument(data)
        except pypdfium2.PdfiumError as error:
            if "password" in str(error).lower():
                raise ReadError(f"{name} needs a password. Save a copy without one.") from None
            raise
        try:
            yield document
        finally:
            document.close()


@contextmanager
def open_image(data: bytes, name: str) -> Iterator[Image.Image]:
    """An image whose pixels are not yet decoded."""
    with reading(name, "an image"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of large images, which have a limit of our own
        try:
            image = Image.open(io.BytesIO(data), formats=_FORMATS)
        except Image.DecompressionBombError:
            raise LimitError(
                f"{name} has more than the limit of {limits.PIXELS:,} pixels."
            ) from None
        with image:
            check_pixels(*image.size, name)
            yield image


def _grey(image: Image.Image) -> Image.Image:
    if image.mode.startswith(("I", "F")):  # 16 bits or more, which `convert` would clip
        levels = np.asarray(image, dtype=np.float32)
        return Image.fromarray((levels * (255 / max(float(levels.max()), 1))).astype(np.uint8))
    if image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    return image.convert("L")


def _cut(page: Image.Image, box: Box) -> bytes:
    margin = _MARGIN * (box.bottom - box.top) * page.height
    left = min(max(int(box.left * page.width - margin), 0), page.width - 1)
    top = min(max(int(box.top * page.height - margin), 0), page.height - 1)
    right = max(min(math.ceil(box.right * page.width + margin), page.width), left + 1)
    bottom = max(min(math.ceil(box.bottom * page.height + margin), page.height), top + 1)
    part = page.crop((left, top, right, bottom))
    part.thumbnail((part.width, _CROP_HEIGHT), Image.Resampling.LANCZOS)
    output = io.BytesIO()
    part.save(output, "PNG", optimize=True)
    return output.getvalue()
