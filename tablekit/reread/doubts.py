"""Withholding the doubtful readings that no check bore out."""

import math
from dataclasses import replace

import numpy as np

from tablekit.laws.expression import parse
from tablekit.model.arrays import Bools
from tablekit.model.audit import NONE, Audit, Finding, Status
from tablekit.model.grid import Box
from tablekit.reread.findings import with_findings
from tablekit.reread.places import scanned_boxes, slack
from tablekit.text.numbers import parse_number

_CAUSE = "doubtful-reading"
_WEAK = (Status.PLAUSIBLE, Status.UNCHECKED)


def hold_doubtful(audit: Audit) -> Audit:
    """The audit with such cells suspect, each with its reading as the proposal."""
    old, box_at, reach = audit.cells, scanned_boxes(audit), slack(audit)
    findings, held = list(audit.findings), np.zeros(len(old), np.bool_)
    cited, confidence = old.finding.copy(), old.confidence.copy()
    weak = np.isin(old.status, _WEAK) & np.isfinite(old.value) & ~_feeds_confirmed(audit)
    for cell in np.flatnonzero(weak).tolist():
        box = box_at(old.line[cell], old.field[cell])
        if not box or not box.doubtful:
            continue
        others = [parse_number(text, audit.info.decimal)[0] for text in box.alternatives]
        # A trend or an approximate law is a check only if it rules the other readings out.
        ruled_out = [abs(other - old.computed[cell]) > reach[cell] for other in others]
        if old.status[cell] == Status.UNCHECKED or not all(ruled_out):
            held[cell], cited[cell], confidence[cell] = True, len(findings), 1 - box.confidence
            findings.append(_finding(audit, cell, box, others))
    cells = replace(
        old,
        status=np.where(held, Status.SUSPECT, old.status).astype(old.status.dtype),
        value=np.where(held, np.nan, old.value),
        proposal=np.where(held, old.value, old.proposal),
        cause=np.where(held, _CAUSE, old.cause).astype(old.cause.dtype),
        confidence=confidence,
        finding=cited,
    )
    info = replace(audit.info, notes=(*audit.info.notes, *_on_keys(audit)))
    return with_findings(replace(audit, cells=cells, info=info), findings)


def _feeds_confirmed(audit: Audit) -> Bools:
    """The cells from which a law computed a confirmed cell of the same row."""
    cells, names = audit.cells, [quantity.name for quantity in audit.info.quantities]
    feeds = np.zeros(len(cells), np.bool_)
    for name, calibration in audit.calibrations.items():
        if calibration.formula:
            used = [at for at, n in enumerate(names) if n in parse(calibration.formula).names]
            right = (cells.quantity == names.index(name)) & (cells.status == Status.CONFIRMED)
            feeds |= np.isin(cells.quantity, used) & np.isin(cells.line, cells.line[right])
    return feeds


def _finding(audit: Audit, cell: int, box: Box, others: list[float]) -> Finding:
    cells = audit.cells
    name, text = audit.info.quantities[cells.quantity[cell]].name, cells.text[cell]
    errors = [abs(cells.value[cell] / other - 1) for other in others if other]
    return Finding(
        "cell",
        _CAUSE,
        f"{name} was read as {_either(text, box)}, but the picture is unclear and no check "
        "decides. Look at the page, then accept it or set the right value in a review.",
        int(cells.line[cell]),
        int(cells.field[cell]),
        printed_text=text,
        confidence=1 - box.confidence,
        effect=float(max(filter(math.isfinite, errors), default=0)),
        quantity=name,
        origin="undecided",
    )


def _on_keys(audit: Audit) -> list[str]:
    """A note on the doubtful keys under which no cell is confirmed."""
    cells, box_at = audit.cells, scanned_boxes(audit)
    confirmed = cells.status == Status.CONFIRMED
    unsure = {}
    for keys in audit.key_cells:
        borne_out = set(cells.inputs[keys.key][confirmed].tolist())
        for at in np.flatnonzero(keys.finding == NONE).tolist():
            box, value = box_at(keys.line[at], keys.field[at]), keys.value[at]
            if box and box.doubtful and not isinstance(value, str) and value not in borne_out:
                unsure[f"{keys.key} = {_either(keys.text[at], box)} (line {keys.line[at]})"] = True
    if not unsure:
        return []
    return [
        f"No law bears out these doubtful keys; compare them with the page: {'; '.join(unsure)}."
    ]


def _either(text: str, box: Box) -> str:
    return " or ".join([text, *box.alternatives])
