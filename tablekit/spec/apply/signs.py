"""Signs that are printed only where they change, as down a column of temperatures."""

from dataclasses import replace

import numpy as np

from tablekit.model.table import Printed
from tablekit.text.numbers import normalize, strip_markup


def with_carried_signs(printed: Printed) -> Printed:
    """Each number with the last sign that is printed above it. A bare zero ends the negatives."""
    firsts = [normalize(strip_markup(str(text)))[:1] for text in printed.text.flat]
    marks = np.array(firsts).reshape(printed.text.shape)
    signed = (marks == "-") | (marks == "+") | (printed.number == 0)
    rows = np.indices(signed.shape)[0]
    above = np.maximum.accumulate(np.where(signed, rows, 0), axis=0)
    negative = np.take_along_axis(marks, above, axis=0) == "-"
    return replace(printed, number=np.where(negative, -abs(printed.number), printed.number))
