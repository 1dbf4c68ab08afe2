"""Misreadings and misprints on generated pages, and how the audit tells them apart."""

from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.scans.pages import printed
from tablekit.api.auditing import audit_source
from tablekit.errors import TablekitError

_FORMULA = "y = 0.731*x^0.8*z^0.6"
_PLANTED = 0.06  # of the cells
_LOOK_ALIKES = ["689", "47", "73", "58", "19", "36", "058", "12", "360", "045"]


def _misprinted(text, rng):
    """The text with one of a compositor's slips."""
    places = [at for at, char in enumerate(text) if char.isdigit()]
    at, kind = rng.choice(places[:-1]), rng.random()
    if kind < 0.7:
        digit = rng.choice(list(_LOOK_ALIKES[int(text[at])] if kind < 0.35 else "0123456789"))
        return text[:at] + digit + text[at + 1 :]
    if kind < 0.85:
        return text[:at] + text[at + 1] + text[at] + text[at + 2 :]
    return text[:at] + text[at] * (2 if kind < 0.93 else 0) + text[at + 1 :]


def tell_apart(seed):
    """Counts by what a faulty cell truly is, and what the audit says of it."""
    rng = np.random.default_rng(seed)
    xs, zs = range(10, 230, 10), range(20, 110, 10)
    right = {(x, z): f"{0.731 * x**0.8 * z**0.6:.2f}" for x in xs for z in zs}
    page = {k: _misprinted(t, rng) if rng.random() < _PLANTED else t for k, t in right.items()}
    body = [[str(x), *(page[x, z] for z in zs)] for x in xs]
    with TemporaryDirectory() as folder:
        file = Path(folder, "page.png")
        # Poorer than the other pages, to have enough misreadings to count.
        file.write_bytes(printed(["Head", *map(str, zs)], body, rng, rng.uniform(7.5, 9.5)))
        try:
            (audit,) = audit_source(file, None, {"rows": "x", "cols": "z", "formula": _FORMULA})
        except TablekitError:
            return Counter({("page", "refused"): 1})
    cells, counts = audit.cells, Counter()
    for x, z, text, finding in zip(
        cells.inputs["x"], cells.inputs["z"], cells.text, cells.finding, strict=True
    ):
        if (x, z) in right and not page[x, z] == text == right[x, z]:
            truth = "misreading" if page[x, z] == right[x, z] else "misprint"
            counts[truth, (finding >= 0 and audit.findings[finding].origin) or "no verdict"] += 1
    return counts
