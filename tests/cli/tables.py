"""A small table for the tests of the commands and the API: the volume of a cylinder."""

import math

HEIGHTS = (1, 2, 3, 4, 5, 6, 8, 10)
DIAMETERS = (2, 3, 4, 5, 6)
FORMULA = "V = pi*D^2*h/4"
LAYOUT = ("--rows", "h", "--cols", "D")
OPTIONS = (*LAYOUT, "--formula", FORMULA)
KEYWORDS = {"rows": "h", "cols": "D", "formula": FORMULA}
SLIP = {(3, 4): "3.770"}  # for 37.70, in line 4 and field 4


def write_volumes(path, faults=SLIP, pi=math.pi):
    lines = [["h", *map(str, DIAMETERS)]]
    for h in HEIGHTS:
        lines.append([str(h), *(faults.get((h, d), f"{pi * d**2 * h / 4:.2f}") for d in DIAMETERS)])
    path.parent.mkdir(exist_ok=True)
    path.write_text("".join(",".join(line) + "\n" for line in lines), encoding="utf-8")
    return path
