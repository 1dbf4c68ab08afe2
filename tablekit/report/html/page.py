"""Filling the template. What must print is written as HTML; the script draws the rest from data."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import TextIO

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from tablekit.model.audit import Audit, Status
from tablekit.model.causes import CAUSES
from tablekit.report import wording
from tablekit.report.data.records import Tally, by_source, tally
from tablekit.report.gaps import gaps_of_all
from tablekit.report.html.data import table_data
from tablekit.report.html.errata import errata
from tablekit.report.html.prose import prose
from tablekit.report.ranking import rank
from tablekit.text.escaping import data_writer
from tablekit.text.formatting import plural

_STYLES = ("base.css", "overview.css", "viewer.css", "review.css", "print.css")
_SCRIPTS = (
    "model.js",
    "findings.js",
    "grid.js",
    "inspector.js",
    "review.js",
    "plot.js",
    "viewer.js",
)
# Cells drawn in the whole page. With their evidence, this many take about 6 MB.
_CELLS = 40_000
_FEWEST_CELLS = 2_000
# Findings listed in the whole page; nobody reads past this.
_FINDINGS = 3_000


@dataclass(frozen=True)
class _Source:
    name: str
    citation: str
    audits: Sequence[Audit]
    tally: Tally


def write_html(audits: Sequence[Audit], out: TextIO, *, title: str | None = None) -> None:
    """Write the report on these tables."""
    ranked = rank(audits)[:_FINDINGS]
    places = {id(audit): index for index, audit in enumerate(audits)}
    listed = [[entry.index for entry in ranked if entry.audit is audit] for audit in audits]
    data = {
        "tables": list(map(table_data, audits, listed, _budgets(audits))),
        "ranked": [[places[id(entry.audit)], entry.index] for entry in ranked],
        "statuses": [
            {"name": each.label, "meaning": wording.MEANINGS[each], "sign": wording.SIGNS.get(each)}
            for each in Status
        ],
        "causes": CAUSES,
    }
    sources = [
        _Source(name, own[0].info.citation, own, tally(own))
        for name, own in by_source(audits).items()
    ]
    subject = sources[0].name if len(sources) == 1 else plural(len(sources), "source")
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters |= {"prose": prose, "plural": plural, "count": "{:,}".format}
    page = environment.from_string(_asset("page.html")).render(
        title=title or f"Errata for {subject}",
        sources=sources,
        total=tally(audits),
        gaps=gaps_of_all(audits),
        unlisted=sum(len(audit.findings) for audit in audits) - len(ranked),
        errata=errata,
        unchecked=lambda audit: (audit.cells.status == Status.UNCHECKED).all(),
        style=Markup("\n".join(map(_asset, _STYLES))),
        script=Markup("\n".join(map(_asset, _SCRIPTS))),
        data=Markup(_inert_json(data)),
    )
    data_writer(out)(page + "\n")


def _budgets(audits: Sequence[Audit]) -> list[int]:
    """How many cells of each table to draw: small tables whole, and large ones share the rest."""
    budgets, left = [0] * len(audits), _CELLS
    order = sorted(range(len(audits)), key=lambda index: len(audits[index].cells))
    for done, index in enumerate(order):
        budgets[index] = max(left // (len(audits) - done), _FEWEST_CELLS)
        left -= min(budgets[index], len(audits[index].cells))
    return budgets


def _inert_json(data: object) -> str:
    """JSON in which no text can end the script element or start a comment."""
    text = json.dumps(data, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return re.sub("[<\ud800-\udfff]", lambda match: f"\\u{ord(match[0]):04x}", text)


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")
