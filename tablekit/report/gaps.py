"""What an audit did not read, did not check or checked only weakly, and how to do better."""

from collections.abc import Sequence

import numpy as np

from tablekit.model.arrays import Ints
from tablekit.model.audit import NONE, Audit, Status
from tablekit.model.info import Quantity
from tablekit.report.data.records import by_source, listed_cells
from tablekit.text.formatting import listing, plural

_NAMED = 6  # quantities in one sentence
_GIVE_A_LAW = "Give the law with --formula, and name a matrix's keys with --rows and --cols."
_LAWLESS = ("none", "smooth")  # the kinds of calibration whose reason gives that advice
_WEAK = "which misses small slips and any error that is itself smooth, such as a wrong factor."


def is_complete(audit: Audit) -> bool:
    """Whether everything was read, and every value was checked."""
    return not audit.info.notes and not len(_unchecked(audit))


def gaps(audit: Audit) -> list[str]:
    """A sentence for each gap, the unchecked values first."""
    return [*_unchecked_sentences(audit), *audit.info.notes]


def gaps_of_all(audits: Sequence[Audit]) -> list[str]:
    """The gaps of several tables, each once, with the tables or the file that it belongs to."""
    if len(audits) == 1:
        return gaps(audits[0])
    whole, own = [], []
    for source, tables in by_source(audits).items():
        having: dict[str, list[str]] = {}
        for audit in tables:
            for gap in gaps(audit):
                having.setdefault(gap, []).append(audit.info.id)
        for gap, ids in having.items():
            if len(ids) == len(tables) > 1 and gap in tables[0].info.notes:
                whole.append(f"{source}: {gap}")
            else:
                own.append(f"{listing(ids, most=_NAMED)}: {gap}")
    return whole + own


def _unchecked_sentences(audit: Audit) -> list[str]:
    """One for each reason why values were not checked, or only for smoothness."""
    cells, total = audit.cells, len(listed_cells(audit))
    unchecked = _unchecked(audit)
    reasons: dict[str, dict[str, int]] = {}
    advised = False
    for index in np.unique(cells.quantity[unchecked]).tolist():
        quantity = audit.info.quantities[index]
        own = unchecked[cells.quantity[unchecked] == index]
        findings = np.where(cells.finding[own] != NONE, cells.finding[own], cells.placement[own])
        for told in (True, False):
            if count := int(np.sum((findings != NONE) == told)):
                reason = "The findings say why." if told else _reason(audit, quantity)
                reasons.setdefault(reason, {})[quantity.name] = count
                advised |= not told and not quantity.textual and _kind(audit, quantity) in _LAWLESS
    sentences = [
        f"Not checked: {sum(counts.values()):,} of {plural(total, 'value')}, "
        f"in {listing(counts, most=_NAMED)}. {why}"
        for why, counts in reasons.items()
    ]
    if smooth := _weakly_checked(audit):
        advice = "" if advised else f" {_GIVE_A_LAW}"
        sentences.append(
            f"Checked for smoothness only: {listing(smooth, most=_NAMED)}, {_WEAK}{advice}"
        )
    return sentences


def _unchecked(audit: Audit) -> Ints:
    listed = listed_cells(audit)
    return np.asarray(listed[audit.cells.status[listed] == Status.UNCHECKED])


def _weakly_checked(audit: Audit) -> list[str]:
    cells = audit.cells
    judged = set(np.unique(cells.quantity[cells.status != Status.UNCHECKED]).tolist())
    return [
        quantity.name
        for index, quantity in enumerate(audit.info.quantities)
        if index in judged and not quantity.echo and _kind(audit, quantity) == "smooth"
    ]


def _kind(audit: Audit, quantity: Quantity) -> str:
    calibration = audit.calibrations.get(quantity.name)
    return calibration.kind if calibration else "none"


def _reason(audit: Audit, quantity: Quantity) -> str:
    if quantity.textual:
        return "They are text."
    return {
        "rejected": "The formula does not describe them; check its units and its columns.",
        "none": f"No law is known for them. {_GIVE_A_LAW}",
        "smooth": f"No law is known, and their neighbours cannot vouch for them. {_GIVE_A_LAW}",
    }.get(_kind(audit, quantity), "The law could not test them; `explain` tells of each.")
