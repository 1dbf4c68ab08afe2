"""An audit with the laws that were found, which says that they were, and how well they held."""

from dataclasses import replace

import numpy as np

from tablekit.discover.catalogue import Catalogue
from tablekit.discover.factor_keys import without_factors
from tablekit.discover.pipeline import find_laws
from tablekit.model.audit import Audit, Status
from tablekit.model.info import Inference, Quantity
from tablekit.model.table import Table
from tablekit.reconcile import reconcile
from tablekit.text.formatting import plural

# Findings which say that a given formula is not the one that made the table.
_AMISS = ("wrong-formula", "formula-gap")


def reconcile_unaided(table: Table, catalogue: Catalogue | None = None) -> Audit:
    """Reconcile with found laws where none is given, and suggest one for each that is rejected."""
    return _with_suggestions(table, _audit(table, catalogue), catalogue)


def _audit(table: Table, catalogue: Catalogue | None) -> Audit:
    lawful = find_laws(table, catalogue)
    audit = reconcile(lawful)
    # A law that the whole table does not bear out is no finding: nobody claimed it.
    found = {q.name for q in table.info.quantities if not q.formula}
    while failed := [
        q.name
        for q in lawful.info.quantities
        if q.name in found and q.formula and not _held(audit, q)
    ]:
        quantities = tuple(
            given if given.name in failed else own
            for given, own in zip(table.info.quantities, lawful.info.quantities, strict=True)
        )
        lawful = replace(lawful, info=replace(lawful.info, quantities=quantities))
        audit = reconcile(without_factors(lawful))
    quantities = tuple(_counted(audit, quantity) for quantity in audit.info.quantities)
    calibrations = dict(audit.calibrations)
    for quantity in quantities:
        if quantity.inferred and _held(audit, quantity):
            own = calibrations[quantity.name]
            summary = f"Inferred from the numbers: {_described(audit, quantity)}. {own.summary}"
            calibrations[quantity.name] = replace(own, summary=summary)
    return replace(
        audit, info=replace(audit.info, quantities=quantities), calibrations=calibrations
    )


def _held(audit: Audit, quantity: Quantity) -> bool:
    return audit.calibrations[quantity.name].kind in ("exact", "approximate")


def _counted(audit: Audit, quantity: Quantity) -> Quantity:
    if not (quantity.inferred and _held(audit, quantity)):
        return quantity
    cells = audit.cells
    own = (cells.quantity == audit.info.quantities.index(quantity)) & (
        cells.status != Status.SPURIOUS
    )
    agreeing = np.count_nonzero(
        own & (cells.status <= Status.PLAUSIBLE) & ~np.isnan(cells.computed)
    )
    counts = replace(quantity.inferred, agreeing=int(agreeing), tested=int(np.count_nonzero(own)))
    return replace(quantity, inferred=counts)


def _described(audit: Audit, quantity: Quantity) -> str:
    how, exact = quantity.inferred or Inference(), audit.calibrations[quantity.name].kind == "exact"
    text = f"{quantity.name} {'=' if exact else '≈'} {quantity.formula}"
    if how.name:
        text += f", in the form of {how.name}" + (f" ({how.citation})" if how.citation else "")
    text += f". {how.agreeing:,} of {plural(how.tested, 'value')} bear it out"
    return text + (", as a trend and not an exact law" if quantity.approximate else "")


def _with_suggestions(table: Table, audit: Audit, catalogue: Catalogue | None) -> Audit:
    doubted = {finding.quantity for finding in audit.findings if finding.cause in _AMISS}
    wrong = {
        q.name
        for q in table.info.quantities
        if q.formula and q.name in doubted and not _held(audit, q)
    }
    if not wrong:
        return audit
    stripped = tuple(
        replace(q, formula=None, approximate=False) if q.name in wrong else q
        for q in table.info.quantities
    )
    other = _audit(
        replace(table, info=replace(table.info, quantities=stripped, claims=())), catalogue
    )
    findings = list(audit.findings)
    for index, finding in enumerate(findings):
        if finding.cause in _AMISS and finding.quantity in wrong:
            quantity = other.info.quantity(finding.quantity)
            if quantity.inferred:
                message = f"{finding.message} The numbers suggest {_described(other, quantity)}."
                findings[index] = replace(finding, message=message)
    return replace(audit, findings=tuple(findings))
