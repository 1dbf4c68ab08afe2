"""Tables of known content, set as PDF pages in many layouts and degraded as scans are."""

import io
import random
from dataclasses import dataclass

import numpy as np
import pypdfium2
from PIL import Image, ImageFilter
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas

SENTENCE = (
    "the loss of head in a pipe of 12 inches grows with the square of the flow and falls as the "
    "bore is made larger so that at 3000 feet an engineer who doubles it may expect about 30 "
    "times less friction than before"
)
PROSE = SENTENCE.split()
LABELS = [
    "Flow|gal. per min.",
    "Velocity|ft/s",
    "Head|lost|feet",
    "Area",
    "Weight of|water",
    "Ratio",
]
PAGE = (595, 842)


@dataclass(frozen=True)
class Sample:
    header: list[str]  # "|" breaks a label's lines
    body: list[list[str]]

    @property
    def rows(self):
        return [[label.replace("|", " ") for label in self.header], *self.body]


@dataclass(frozen=True)
class Style:
    font: str = "Times-Roman"
    size: float = 9
    leading: float = 1.35  # in ems
    gutter: float = 1.5  # in ems
    align: str = "right"  # or "centre", "left"
    rules: str = "none"  # or "grid", "open", "book"
    shaded: bool = False
    dark_header: bool = False
    group: int = 0  # a blank line after so many rows
    prose: str = ""  # beside the table: "left" or "right"
    turn: int = 0
    rows_per_page: int = 99
    repeat_header: bool = True


def sample(seed, rows=None):
    """A two-way table or a list of named columns, some with empty cells."""
    rng = random.Random(seed)
    width, places = rng.randint(3, 6), rng.randint(1, 4)
    two_way = rng.random() < 0.5
    header = ["Q", *(str(20 + 15 * n) for n in range(width))] if two_way else LABELS[: width + 1]
    step, gaps = rng.choice([0.5, 1, 25]), rng.choice(["none", "none", "corner", "holes"])
    count = rows or rng.randint(8, 24)
    body = []
    for row in range(1, count + 1):
        cells = [f"{row * step:g}"]
        for column in range(1, len(header)):
            value = 3.1 * row**1.85 / column**2.4 * (-1 if seed % 7 == 0 and row % 3 == 0 else 1)
            empty = gaps == "corner" and not -3 < row * width / count - column < 2.5
            empty |= gaps == "holes" and rng.random() < 0.12
            cells.append("" if empty else f"{value:.{places}f}")
        body.append(cells)
    return Sample(header, body)


def style(seed):
    rng = random.Random(seed)
    return Style(
        font=rng.choice(["Times-Roman", "Helvetica", "Courier", "Times-Bold"]),
        size=rng.choice([7, 8, 9]),
        leading=rng.choice([1.1, 1.35, 1.8]),
        gutter=rng.choice([0.9, 1.5, 2.5]),
        align=rng.choice(["right", "right", "centre", "left"]),
        rules=rng.choice(["none", "grid", "open", "book"]),
        shaded=rng.random() < 0.2,
        dark_header=rng.random() < 0.15,
        group=rng.choice([0, 0, 5]),
        prose=rng.choice(["", "", "left", "right"]),
        turn=rng.choice([0, 0, 0, 90, 180, 270]),
    )


def pdf_of(draw, size=PAGE):
    output = io.BytesIO()
    canvas = Canvas(output, size, invariant=True)
    draw(canvas)
    canvas.save()
    return output.getvalue()


def as_pdf(table, look):
    def draw(canvas):
        for page, start in enumerate(range(0, len(table.body), look.rows_per_page), start=1):
            canvas.translate(*{0: (0, 0), 90: (842, 0), 180: PAGE, 270: (0, 595)}[look.turn])
            canvas.rotate(look.turn)
            _draw_page(canvas, table, look, start)
            canvas.drawCentredString(297, 40, str(page))
            canvas.showPage()

    return pdf_of(draw, PAGE[::-1] if look.turn % 180 else PAGE)


def as_scan(pdf, dpi=200, skew=0.0, blur=0.0, noise=0.0, seed=0, page=0):
    """A page as a scanner would give it: askew, blurred, unevenly lit and grainy."""
    document = pypdfium2.PdfDocument(pdf)
    image = document[page].render(scale=dpi / 72, grayscale=True).to_pil().convert("L")
    document.close()
    image = image.rotate(skew, Image.Resampling.BICUBIC, expand=True, fillcolor=255)
    levels = np.asarray(image.filter(ImageFilter.GaussianBlur(blur)), dtype=float)
    if noise:
        light = np.linspace(0.95, 0.75, image.width)
        levels = levels * light + np.random.default_rng(seed).normal(0, noise, levels.shape)
    return Image.fromarray(levels.clip(0, 255).astype(np.uint8))


def saved(image, kind, **options):
    output = io.BytesIO()
    image.save(output, kind, **options)
    return output.getvalue()


def _draw_page(canvas, table, look, start):
    em = look.size
    widths = [
        max(stringWidth(line, look.font, em) for cell in column for line in cell.split("|"))
        + look.gutter * em
        for column in zip(table.header, *table.body, strict=True)
    ]
    room = min(515 - sum(widths) - 2 * em, 170)
    beside = look.prose if room > 110 else ""
    edges = np.cumsum([40 + (room + 2 * em if beside == "left" else 0), *widths]).tolist()
    canvas.setFont(look.font, em)
    _draw_prose(canvas, look, 40, 515, 800, 770)
    if start == 0:
        canvas.drawCentredString((edges[0] + edges[-1]) / 2, 745, "Table 7. Friction")
    levels = [735.0]
    if start == 0 or look.repeat_header:
        lines = max(label.count("|") for label in table.header) + 1
        levels.append(735 - (1.15 * lines + 0.6) * em)
        _draw_row(canvas, table.header, look, edges, levels, 0.2 if look.dark_header else 1, True)
    for index, row in enumerate(table.body[start : start + look.rows_per_page]):
        if look.group and index and index % look.group == 0:
            levels[-1] -= look.leading * em
        levels.append(levels[-1] - look.leading * em)
        _draw_row(canvas, row, look, edges, levels, 0.8 if look.shaded and index % 2 else 1)
    canvas.setLineWidth(0.5)
    for y in {"none": [], "grid": levels}.get(look.rules, [*levels[:2], levels[-1]]):
        canvas.line(edges[0], y, edges[-1], y)
    for x in {"grid": edges, "open": edges[1:-1]}.get(look.rules, []):
        canvas.line(x, levels[0], x, levels[-1])
    if beside:
        _draw_prose(
            canvas, look, 40 if beside == "left" else edges[-1] + 2 * em, room, 750, levels[-1]
        )
    _draw_prose(canvas, look, 40, 515, levels[-1] - 2.5 * em, levels[-1] - 6 * em)


def _draw_row(canvas, cells, look, edges, levels, shade, is_header=False):
    top, bottom = levels[-2:]
    if shade < 1:
        canvas.setFillGray(shade)
        canvas.rect(edges[0], bottom, edges[-1] - edges[0], top - bottom, stroke=0, fill=1)
    canvas.setFillGray(shade < 0.5)
    pad = look.gutter * look.size / 2
    for cell, left, right in zip(cells, edges, edges[1:], strict=False):
        lines = cell.split("|")
        for index, line in enumerate(lines):
            y = (top + bottom) / 2 + look.size * (1.15 * ((len(lines) - 1) / 2 - index) - 0.33)
            if look.align == "centre" or (is_header and look.rules != "book"):
                canvas.drawCentredString((left + right) / 2, y, line)
            elif look.align == "right":
                canvas.drawRightString(right - pad, y, line)
            else:
                canvas.drawString(left + pad, y, line)
    canvas.setFillGray(0)


def _draw_prose(canvas, look, left, width, top, bottom):
    """Justified lines."""
    at = 0
    for y in np.arange(top, bottom, -1.25 * look.size):
        words = []
        while stringWidth(" ".join([*words, PROSE[at % len(PROSE)]]), look.font, look.size) < width:
            words.append(PROSE[at % len(PROSE)])
            at += 1
        slack = width - stringWidth(" ".join(words), look.font, look.size)
        canvas.drawString(left, y, " ".join(words), wordSpace=slack / max(len(words) - 1, 1))
