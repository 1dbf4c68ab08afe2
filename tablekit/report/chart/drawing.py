"""Drawing panels with Matplotlib, as SVG or PNG."""

import warnings
from collections.abc import Sequence
from typing import Any, BinaryIO, Literal

import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from tablekit.model.arrays import Floats
from tablekit.report.chart.curves import Curve, Panel
from tablekit.text.escaping import one_line
from tablekit.text.formatting import shown

_LOGARITHMIC = 20  # values that span this factor crowd into one end of a linear scale
_DECADES_NUMBERED = 3.5  # a scale of fewer has room for 2 and 5 between its powers of ten
_MOST_DOTS = 60  # on one curve; more merge into a thick line
_MOST_MARKS = 5_000  # wrong values on one curve
_MOST_LABELS = 60  # along an axis of names
_LABEL_LENGTH = 60
_LABEL_GAP = 0.022  # of the panel's size; end labels that are closer overlap, so a legend serves
_WRONG, _GUIDE = "#c8321e", "#777777"
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "text.parse_math": False,  # a user's $ stays a $
    "svg.fonttype": "none",
    "svg.hashsalt": "tablekit",  # the same table gives the same bytes
    "axes.spines.top": False,
    "axes.spines.right": False,
}


def draw(title: str, panels: Sequence[Panel], out: BinaryIO, format: Literal["svg", "png"]) -> None:
    """Write the chart."""
    with rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        columns = 1 if len(panels) == 1 else 2
        rows = -(-len(panels) // columns)
        figure = Figure(
            figsize=(10, 7 if len(panels) == 1 else 3.2 * rows + 0.6), layout="constrained"
        )
        figure.suptitle(one_line(title), fontsize=12, fontweight="bold", wrap=True)
        for place, panel in enumerate(panels, start=1):
            axes = figure.add_subplot(rows, columns, place)
            (_draw_names if panel.curves[0].x.dtype == object else _draw_curves)(axes, panel)
        figure.savefig(
            out, format=format, dpi=130, metadata={"Date": None} if format == "svg" else None
        )


def _draw_curves(axes: Axes, panel: Panel) -> None:
    for curve, colour in zip(panel.curves, _colours(len(panel.curves)), strict=True):
        dot = "." if len(curve.x) <= _MOST_DOTS else ""
        axes.plot(
            curve.x, curve.y, color=colour, lw=1.2, marker=dot, ms=3.5, label=one_line(curve.label)
        )
    lines = list(axes.lines)
    _scale(axes, "x", np.concatenate([np.asarray(curve.x, float) for curve in panel.curves]))
    _scale(axes, "y", np.concatenate([curve.y for curve in panel.curves]))
    axes.margins(0.06)
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())  # a wild misprint must not set the scale
    for guide in panel.guides:
        axes.plot(guide.x, guide.y, color=_GUIDE, lw=0.8, ls="--", zorder=1)
        start = (guide.x[0], guide.y[0])
        label = axes.annotate(guide.label, start, (-4, 0), textcoords="offset points", ha="right")
        label.set(color=_GUIDE, fontsize=8, bbox={"fc": "white", "ec": "none", "pad": 0.5})
    marked = [_mark_wrong(axes, curve) for curve in panel.curves]
    keys = [Line2D([], [], color=_GUIDE, lw=0.8, ls="--", label="equal velocity")][
        : len(panel.guides)
    ]
    if any(marked):
        keys.append(Line2D([], [], color=_WRONG, marker="x", ls="", label="wrong as printed"))
    if panel.legend and not _label_ends(axes, panel, lines):
        keys = [*lines, *keys]
    if keys:
        axes.legend(
            handles=keys,
            title=one_line(panel.legend) if len(keys) > 2 else None,
            loc="upper left" if len(keys) > 2 else "best",
            bbox_to_anchor=(1, 1) if len(keys) > 2 else None,
            frameon=False,
            fontsize=8,
        )
    curves = f"Curves: {panel.legend}" if panel.legend else ""
    _finish(axes, panel.x_title, panel.y_title, "; ".join(filter(None, (curves, panel.held))))


def _mark_wrong(axes: Axes, curve: Curve) -> bool:
    """A cross at each wrong printed value, tied to its clean one; an arrow if it is off scale."""
    at = np.flatnonzero(np.isfinite(curve.wrong))[:_MOST_MARKS]
    low, high = axes.get_ylim()
    x, printed = curve.x[at], curve.wrong[at]
    y = np.clip(printed, low, high)
    axes.vlines(x, y, curve.y[at], color=_WRONG, lw=0.5, alpha=0.5)
    for marker, own in (("x", printed == y), ("^", printed > y), ("v", printed < y)):
        axes.plot(
            x[own],
            y[own],
            ls="",
            marker=marker,
            ms=4.5,
            color=_WRONG,
            clip_on=False,
            in_layout=False,
        )
    return bool(len(at))


def _label_ends(axes: Axes, panel: Panel, lines: Sequence[Line2D]) -> bool:
    """Name each curve at one of its ends, if there is room at all of them."""
    drawn = [
        (c, line) for c, line in zip(panel.curves, lines, strict=True) if np.isfinite(c.y).any()
    ]
    for end, offset, side in ((-1, (3, 3), "left"), (0, (-3, -3), "right")):
        points = np.array(
            [(c.x[at], c.y[at]) for c, _ in drawn for at in [np.flatnonzero(np.isfinite(c.y))[end]]]
        )
        places = (axes.transScale + axes.transLimits).transform(points.reshape(-1, 2))
        apart = np.abs(places[:, None] - places[None]).max(axis=2) + np.eye(len(places))
        if apart.min(initial=1) < _LABEL_GAP:
            continue
        for (curve, line), point in zip(drawn, points, strict=True):
            label = axes.annotate(one_line(curve.label), point, offset, textcoords="offset points")
            label.set(ha=side, color=line.get_color(), fontsize=8, fontweight="bold")
        return True
    return False


def _draw_names(axes: Axes, panel: Panel) -> None:
    """A dot for each name, with the names down the side."""
    names = list(dict.fromkeys(name for curve in panel.curves for name in curve.x))
    rows = {name: row for row, name in enumerate(names[:_MOST_LABELS])}
    for curve, colour in zip(panel.curves, _colours(len(panel.curves)), strict=True):
        y = [rows.get(name, np.nan) for name in curve.x]
        axes.plot(curve.y, y, "o", color=colour, ms=4, label=one_line(curve.label))
        axes.plot(curve.wrong, y, "x", color=_WRONG, ms=4.5)
    _scale(axes, "x", np.concatenate([curve.y for curve in panel.curves]))
    short = (name if len(name) <= _LABEL_LENGTH else f"…{name[-_LABEL_LENGTH:]}" for name in rows)
    axes.set_yticks(range(len(rows)), list(map(one_line, short)), fontsize=7)
    axes.invert_yaxis()
    if panel.legend:
        axes.legend(
            title=one_line(panel.legend), loc="upper left", bbox_to_anchor=(1, 1), frameon=False
        )
    cut = f"the first {len(rows)} of {len(names):,} rows" if len(rows) < len(names) else ""
    _finish(axes, panel.y_title, "", "; ".join(filter(None, (panel.held, cut))))


def _scale(axes: Axes, name: Literal["x", "y"], values: Floats) -> None:
    """Logarithmic for values that are all positive and span a wide range."""
    values = values[np.isfinite(values)]
    if not len(values) or values.min() <= 0 or values.max() < _LOGARITHMIC * values.min():
        return
    axes.set(**{f"{name}scale": "log"})
    axis = axes.xaxis if name == "x" else axes.yaxis
    if np.log10(values.max() / values.min()) < _DECADES_NUMBERED:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: shown(value)))
    axis.set_minor_formatter(NullFormatter())


def _colours(count: int) -> list[tuple[float, ...]]:
    return [tuple(colour) for colour in colormaps["viridis"](np.linspace(0.1, 0.8, count))]


def _finish(axes: Axes, x_title: str, y_title: str, subtitle: str) -> None:
    axes.set(xlabel=one_line(x_title), ylabel=one_line(y_title))
    axes.set_title(one_line(subtitle), loc="left", fontsize=9)
    axes.grid(which="major", color="#dddddd", lw=0.6)
    axes.grid(which="minor", color="#f0f0f0", lw=0.4)
    axes.set_axisbelow(True)
