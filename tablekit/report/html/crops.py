"""Pictures of printed fields, cut from the page of a PDF or a scan."""

import logging
from base64 import b64encode
from collections.abc import Iterable

from tablekit.errors import TablekitError
from tablekit.report.layout import Layout

# Bytes of pictures for each cell that a table may draw; 40,000 cells allow 4 MB.
_BYTES_A_CELL = 100
# A crop is seldom smaller, so no more are cut than could fit.
_SMALLEST_CROP = 1_000


def crops(layout: Layout, places: Iterable[tuple[int, int]], budget: int) -> dict[str, str]:
    """Base-64 PNGs by "line.field", for as many of these places as fit, the first ones first."""
    audit, room = layout.audit, budget * _BYTES_A_CELL
    if audit.image_data is None:
        return {}
    from tablekit.read.images import crop_many

    boxes = {}
    for line, field in places:
        row = layout.grid_row(line)
        if row is not None and (box := audit.grid.boxes.get((row, field - 1))):
            boxes[f"{line}.{field}"] = box
    try:
        images = crop_many(audit.image_data, list(boxes.values())[: room // _SMALLEST_CROP])
    except TablekitError as error:
        logging.getLogger("tablekit").warning("The report has no crops of the page: %s", error)
        return {}
    found = {}
    for place, image in zip(boxes, images, strict=False):
        found[place] = b64encode(image).decode()
        room -= len(found[place])
        if room < 0:
            break
    return found
