"""The oblique lines of equal velocity on the classic chart of loss against flow."""

from collections.abc import Sequence

import numpy as np

from tablekit.errors import UnitError
from tablekit.laws.hydraulics import discharge
from tablekit.model.arrays import Floats
from tablekit.units.conversion import factor

_SPEEDS = {"m/s": (0.1, 0.25, 0.5, 1, 1.5, 2, 3, 5, 10), "ft/s": (0.5, 1, 2, 3, 5, 7, 10, 15, 30)}
_CUSTOMARY = ("in", "inch", '"', "ft")  # a table with such bores thinks in feet per second
_FEWEST_PIPES = 3  # a line across fewer is a stub whose label only gets in the way
_REACH = 0.02  # relative; a curve that ends this near a velocity still counts as crossing it


def equal_velocities(
    pipes: Sequence[tuple[float, Floats, Floats]], flow_unit: str, bore_unit: str
) -> list[tuple[float, str, Floats, Floats]]:
    """For each round velocity: it, its unit, and the flows and losses where it meets the curves.

    `pipes` holds each curve's bore, rising flows and losses. Without units there are no lines.
    """
    unit = "ft/s" if bore_unit in _CUSTOMARY else "m/s"
    try:
        metres, flows_per_si = factor(bore_unit, "m"), factor("m3/s", flow_unit)
    except UnitError:
        return []
    lines = []
    for speed in _SPEEDS[unit]:
        points = []
        for bore, flows, losses in sorted(pipes, key=lambda pipe: pipe[0]):
            flow = float(discharge(speed * factor(unit, "m/s"), bore * metres)) * flows_per_si
            known = (flows > 0) & (losses > 0)
            flows, losses = np.log(flows[known]), np.log(losses[known])
            if (
                len(flows) > 1
                and flow > 0
                and flows[0] - _REACH <= np.log(flow) <= flows[-1] + _REACH
            ):
                points.append((flow, np.exp(np.interp(np.log(flow), flows, losses))))
        if len(points) >= min(_FEWEST_PIPES, max(len(pipes), 2)):
            lines.append((float(speed), unit, np.array(points)[:, 0], np.array(points)[:, 1]))
    return lines
