"""Values that agree on a key which the authors cannot be shown to have meant."""

from collections.abc import Iterator, Sequence

import numpy as np

from tablekit.model.audit import NONE
from tablekit.reconcile import messages
from tablekit.reconcile.calibrate.agreement import Survey
from tablekit.reconcile.structure.keys.relabel import KINDS, entries_of, key_finding, support
from tablekit.reconcile.structure.keys.sequence import order_of
from tablekit.reconcile.structure.keys.witnesses import call_witnesses, hear, middle_root, roots
from tablekit.reconcile.structure.proposals import KEPT, Keep, Proposal
from tablekit.reconcile.workspace import Axis, Lattice
from tablekit.text.formatting import equation, plural, significant

_MOST = 0.7  # of a key's cells disagree with it, and agree with another
_EVIDENCE = 6.0  # nats, beyond the cell that solving uses up; nothing is changed on them
_DIGITS = 4  # to which the implied key is shown


def find_implied_keys(lattice: Lattice, axis: Axis, found: Sequence[Survey]) -> Iterator[Proposal]:
    """Either such a key or all its values are wrong, or the key is rounded; so both are kept."""
    name, order = axis.key.name, order_of(axis)
    echoed = support(axis, [s for s in found if s.panel.quantity.echo])[1] > 0
    found = [s for s in found if s.fit.noise.exact and not s.panel.quantity.throughout]
    total, good = support(axis, found)
    failing = (total > 0) & (total - good >= _MOST * total)
    # Several in a row are a range in which the law does not hold.
    alone = failing & ~order.beside(failing) & ~echoed
    entries = np.flatnonzero(alone & (total > 1) & (axis.finding == NONE) & ~np.isnan(axis.value))
    if not len(entries):
        return
    witnesses = call_witnesses(lattice, axis, entries, found)
    implied = roots(name, witnesses, axis.value[entries], axis.value[entries])
    candidates = np.column_stack([middle_root(implied), implied])
    said = hear(name, witnesses, candidates)
    for index, best in enumerate(np.argmax(said.evidence, axis=1)):
        entry, pick = int(entries[index]), (index, best)
        value = significant(candidates[pick], _DIGITS) if said.agreeing[pick] else np.nan
        enough = said.agreeing[pick] + said.near[pick] >= _MOST * said.heard[pick]
        # With the key of a line nearby, they are a copy of that line.
        if not enough or order.holds(entry, value):
            continue
        if said.evidence[pick] - said.strongest[pick] >= _EVIDENCE:
            kind = KINDS[axis.along[entry]]
            message = (
                f"The {plural(total[entry], 'value')} for {messages.key(axis, entry)} in line "
                f"{axis.printed.line[entry]} are those for "
                f"{equation(name, value, axis.key.unit, _DIGITS)}, but no slip or step leads to "
                f"such a {kind}. {KEPT}"
            )
            kept = tuple(
                Keep(s.panel.name, np.flatnonzero(open_ & (entries_of(axis, s) == entry)))
                for s in found
                if name in s.fit.law.formula.names
                for open_ in [s.panel.placed & ~s.agrees & (s.panel.finding == NONE)]
            )
            yield Proposal(key_finding(axis, entry, "out-of-range", message, 0.8), kept)
