"""Tables printed as degraded images and read by the OCR engine, so the errors are not ours."""

import io
import random
from collections import Counter

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont

from benchmarks.accuracy.score import audit, number, paired, score
from benchmarks.accuracy.tables import Sheet
from tablekit.errors import TablekitError

_FONTS = ("DejaVuSerif.ttf", "DejaVuSans.ttf", "DejaVuSansMono.ttf")
_SIZE = 30  # pixels, before the page is shrunk


def photograph(sheet: Sheet, chance: random.Random) -> bytes:
    """The sheet as a small, blurred, noisy and slightly skewed page."""
    rows = [["x", *sheet.header]]
    rows += [
        [k, *(c.text for c in row if c)] for k, row in zip(sheet.keys, sheet.rows, strict=True)
    ]
    font = ImageFont.truetype(chance.choice(_FONTS), _SIZE)
    width = int(max(font.getlength(text) for row in rows for text in row)) + 2 * _SIZE
    page = Image.new("L", (width * len(rows[0]) + 160, int(1.6 * _SIZE * len(rows)) + 160), 255)
    draw = ImageDraw.Draw(page)
    for r, row in enumerate(rows):
        for c, text in enumerate(row, 1):
            draw.text((60 + c * width, 80 + 1.6 * _SIZE * r), text, fill=0, font=font, anchor="ra")
    page = page.rotate(chance.uniform(-1, 1), Image.Resampling.BICUBIC, fillcolor=255)
    page = page.filter(ImageFilter.GaussianBlur(chance.uniform(1.4, 2.0)))
    scale = chance.uniform(0.36, 0.46)
    page = page.resize((int(page.width * scale), int(page.height * scale)))
    noise = np.random.default_rng(chance.randrange(2**32)).normal(0, 14, (page.height, page.width))
    data = io.BytesIO()
    Image.fromarray(np.clip(np.asarray(page) + noise, 0, 255).astype(np.uint8)).save(data, "PNG")
    return data.getvalue()


def score_scan(sheet: Sheet, chance: random.Random) -> Counter[str]:
    """Pages whose grid is not recovered cell for cell cannot be scored, and are counted apart."""
    try:
        result = audit(sheet, data=photograph(sheet, chance))
    except TablekitError:
        return Counter({"pages": 1, "refused": 1})
    found = list(paired(sheet, result))
    same = sum(i is not None and result.cells.text[i] == cell.text for cell, i, _ in found)
    if len(result.cells) > len(found) or same < len(found) / 3:
        return Counter({"pages": 1, "other grid": 1})
    for cell, index, _ in found:
        text = "" if index is None else result.cells.text[index]
        if index is not None and number(text) != number(cell.text):
            cell.text, cell.causes = text, ("misread",)
    for keys in result.key_cells:
        printed = sheet.keys if keys.key == "x" else sheet.header
        for position, text in enumerate(keys.text[: len(printed)]):
            if number(text) != number(printed[position]):
                printed[position] = text
                column = [row[position] for row in sheet.rows] if keys.key == "y" else []
                for cell in filter(None, column or sheet.rows[position]):
                    cell.causes = ("misread",)
    lost = sum(index is None for _, index, _ in found)
    return score(sheet, result) + Counter({"pages": 1, "lost": lost})
