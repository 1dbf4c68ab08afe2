"""Founts of type, and the wear that printing and scanning put on them.

The fonts are under the Open Font, GUST or DejaVu licence. On Debian they come with:

    apt-get install fonts-cardo fonts-cmu fonts-dejavu fonts-ebgaramond fonts-fanwood \\
        fonts-gfs-didot fonts-goudybookletter fonts-junicode fonts-liberation fonts-lindenhill \\
        fonts-linuxlibertine fonts-oldstandard fonts-prociono fonts-texgyre fonts-vollkorn
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

FIGURE = 36  # pixels that a 6 is high, before a page is scanned
BODY = 96  # pixels that the picture of a glyph is high
BASELINE = 58
_FOLDERS = ("/usr/share/fonts", "/usr/share/texmf/fonts")


@dataclass(frozen=True)
class Fount:
    file: str
    old_style: bool = False

    @cache  # noqa: B019 (there are few, and they last as long as the program)
    def glyph(self, char):
        """The ink of a character, as wide as its advance."""
        features = ["onum" if self.old_style else "lnum"]
        font = _font(self.file)
        left, _, right, _ = font.getbbox(char, features=features, anchor="ls")
        image = Image.new("L", (max(right - left, 1), BODY))
        ImageDraw.Draw(image).text((-left, BASELINE), char, 255, font, "ls", features=features)
        return np.asarray(image)


@cache
def _font(file):
    path = next((p for folder in _FOLDERS for p in Path(folder).rglob(f"{file}.[ot]tf")), None)
    if path is None:
        raise SystemExit(f"The font {file} is missing.\n{__doc__}")
    top = ImageFont.truetype(path, 100).getbbox("6", anchor="ls")[1]
    return ImageFont.truetype(path, 100 * FIGURE / -top)


def _founts(files, old_style=False):
    return [Fount(file, old_style) for file in files.split()]


OLD_STYLE = _founts(
    "EBGaramond08-Regular EBGaramond12-Regular JunicodeTwoBeta-Regular JunicodeTwoBeta-Bold "
    "GoudyBookletter1911 Fanwood FanwoodText Cardo104s Cardob101 GFSDidot Prociono LinLibertine_R "
    "LinLibertine_DR Vollkorn-Regular texgyrebonum-regular texgyretermes-regular "
    "texgyrepagella-regular EBGaramond12-Italic",
    old_style=True,
)
LINING = _founts(
    "OldStandard-Regular OldStandard-Bold OldStandard-Italic cmunrm cmunbx cmuntt cmunss GFSDidot "
    "DejaVuSans DejaVuSerif DejaVuSansMono DejaVuSans-Bold LiberationSerif-Regular Cardo104s "
    "LiberationSerif-Bold LiberationSerif-Italic LiberationSans-Regular LiberationSans-Bold "
    "LiberationSansNarrow-Regular LiberationMono-Regular texgyreadventor-regular "
    "texgyrebonum-regular texgyrecursor-regular texgyreheros-regular texgyrepagella-regular"
)
# The network is not trained on these, so that the benchmark's pages are new to it.
HELD_OUT = [
    Fount("LindenHill", old_style=True),
    Fount("texgyreschola-regular", old_style=True),
    Fount("texgyreschola-regular"),
]
FRACTIONS = dict(zip("¼½¾⅛⅜⅝⅞", ["1/4", "1/2", "3/4", "1/8", "3/8", "5/8", "7/8"], strict=True))


def trimmed(glyph):
    inked = np.flatnonzero(glyph.max(axis=0) > 40)
    return glyph[:, inked[0] : inked[-1] + 1] if len(inked) else glyph


def stamp(sheet, glyph, left, top):
    """Print a glyph, as far as it falls on the sheet."""
    left, top = int(left), int(top)
    glyph = glyph[max(-top, 0) :, max(-left, 0) :]
    area = sheet[max(top, 0) :, max(left, 0) :][: glyph.shape[0], : glyph.shape[1]]
    np.maximum(area, glyph[: area.shape[0], : area.shape[1]], out=area)


def fraction(fount, text, stacked=False, size=0.58):
    """A fraction such as "3/8" as one glyph."""
    lining = Fount(fount.file)
    above, below = (
        cv2.resize(
            np.hstack([lining.glyph(digit) for digit in part]),
            None,
            fx=1.15 * size,
            fy=size,
            interpolation=cv2.INTER_AREA,
        )
        for part in text.split("/")
    )
    foot, middle = BASELINE * size, BASELINE - FIGURE // 2 + 2
    if stacked:
        glyph = np.zeros((BODY, below.shape[1] + 2), np.uint8)
        stamp(glyph, above, (below.shape[1] - above.shape[1]) / 2 + 1, middle - 3 - foot)
        stamp(glyph, below, 1, middle + 4 + FIGURE * size - foot)
        glyph[middle : middle + 2] = 255
        return glyph
    x = above.shape[1] + 4
    glyph = np.zeros((BODY, x + 4 + below.shape[1]), np.uint8)
    stamp(glyph, above, 0, BASELINE - FIGURE * (1 - size) - 2 - foot)
    stamp(glyph, below, x + 4, BASELINE + 3 - foot)
    cv2.line(glyph, (x - 13, BASELINE + 3), (x + 13, BASELINE - FIGURE - 2), 255, 2)
    return glyph


def scanned(sheet, figure, rng, cut=None):
    """The ink of a sheet, from 0 to 1, in a scan where a 6 is `figure` pixels high.

    With `cut` the scan is black and white. Above a half that loses hairlines; below, it clogs.
    """
    scale = figure / FIGURE
    across, down = rng.uniform(0.15, 0.45, 2) / scale if cut else (1.2, 1.2)
    soft = cv2.GaussianBlur(sheet, (0, 0), sigmaX=across, sigmaY=down)
    size = (round(sheet.shape[1] * scale), round(sheet.shape[0] * scale))
    ink = cv2.resize(soft, size, interpolation=cv2.INTER_LINEAR if cut else cv2.INTER_AREA)
    ink = ink.astype(np.float32) / 255
    grain = rng.standard_normal(ink.shape, np.float32)
    if cut is None:
        ink = cv2.GaussianBlur(ink, (0, 0), rng.uniform(0.2, 0.8))
        ink *= rng.uniform(0.65, 1.1) / max(ink.max(), 0.1)
        return np.clip(ink + grain * rng.uniform(0, 0.09), 0, 1)
    patches = rng.standard_normal((size[1] // 12 + 2, size[0] // 12 + 2), np.float32)
    pressure = 1 + 0.11 * cv2.resize(patches, size) + rng.uniform(0.03, 0.14) * grain
    solid = np.percentile(ink[ink > 0.1], 90) if ink.max() > 0.1 else 1
    return (ink * pressure > cut * solid).astype(np.float32)
