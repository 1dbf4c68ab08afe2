"""Which findings an engineer should see first.

A finding weighs by how wrong a reader would be, how many cells would mislead, and how sure it is.
The error counts less and less as it grows: a value that is half off already ruins a design, and
one that is a thousand times off is likelier to be noticed than used.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from tablekit.model.audit import Audit, Finding
from tablekit.model.causes import REMARKS, SLIPS

# The error that counts as half of the worst: about the margin that a design carries.
_MARGIN = 0.2
# A printed formula that is this far from its own table fails the first comparison with it.
_GARBLED = 0.5


@dataclass(frozen=True, eq=False)
class Ranked:
    """A finding with its table and its weight."""

    audit: Audit
    index: int  # in audit.findings
    weight: float

    @property
    def finding(self) -> Finding:
        return self.audit.findings[self.index]

    @property
    def number(self) -> int:
        return self.index + 1

    @property
    def kind(self) -> tuple[str, str]:
        return self.audit.info.id, self.finding.cause


def weight(finding: Finding) -> float:
    """The harm that a finding does to a reader who trusts the print."""
    if finding.cause in REMARKS:
        return -1.0
    if finding.cause == "wrong-formula":
        return math.inf  # nothing else that is said of the table can be trusted
    effect = abs(finding.effect)
    harm = effect / (effect + _MARGIN) if math.isfinite(effect) else 1.0
    return harm * _reach(finding) * finding.confidence


def _reach(finding: Finding) -> float:
    """How many chances a finding has to mislead, with each further cell counting for less."""
    count = max(finding.cell_count, 1)
    if finding.cause == "false-claim":
        # One wrong statement, over values that are right. A garbled one gives itself away.
        return 1.0 if finding.effect >= _GARBLED else 1 + math.log10(count)
    # Slips that share a finding are separate accidents, and its effect is only the worst one's.
    return 1 + math.log10(count) if finding.cause in SLIPS else math.sqrt(count)


def rank(audits: Sequence[Audit]) -> list[Ranked]:
    """All findings, the weightiest first; equals stay in their order."""
    entries = [
        Ranked(audit, index, weight(finding))
        for audit in audits
        for index, finding in enumerate(audit.findings)
    ]
    return sorted(entries, key=lambda entry: -entry.weight)


def headlines(ranked: Sequence[Ranked], limit: int | None) -> list[Ranked]:
    """At most `limit` findings, in order. Forty shifted rows do not crowd out all the rest."""
    if limit is None or len(ranked) <= limit:
        return list(ranked)
    seen: Counter[tuple[str, str]] = Counter()
    news = []
    for entry in ranked:
        seen[entry.kind] += 1
        news.append(entry.weight / seen[entry.kind] ** 2)
    chosen = sorted(range(len(ranked)), key=lambda place: -news[place])[:limit]
    return [ranked[place] for place in sorted(chosen)]
