"""Ragged pages, filled out to one full lattice.

Each page is interpolated at the rows that only other pages list, then at their columns. The
curves between its own cells are unchanged by this, and a look-up no longer has to search a page.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.model.audit import NONE
from tablekit.query.interpolate.axis import Axis
from tablekit.query.interpolate.curves import Curves, along, fit_curves, neighbours, pick
from tablekit.query.interpolate.samples import Samples

LONGEST_BRIDGE = 2  # suspect cells in a row; more are a region of which nothing is known


@dataclass(frozen=True)
class Bend:
    """The curve over the interval that starts at each node, for a fraction t of the way.

    The value lies t·(1 − t)·((1 − t)·start + t·end) below the chord, give or take t·(1 − t)·doubt.
    """

    start: Floats
    end: Floats
    doubt: Floats
    cubic: bool


@dataclass
class Mesh:
    """Arrays over the lattice. Values and errors are on the value's scale."""

    y: Floats
    noise: Floats  # rounding and scatter
    error: Floats  # the noise, and the doubt of a node that was filled in
    offset: Floats  # from the law, where it guides the interpolation
    status: Ints
    bridged: Bools  # filled in across a suspect cell
    unlawful: Ints  # the finding by which the law does not hold there, or NONE
    sample: Ints  # index into the Samples, or NONE
    parents: tuple[Ints, Ints]  # flat indices of the nodes that it was filled in from, or NONE
    bends: list[Bend] = field(default_factory=list)


def build_mesh(
    samples: Samples, axes: Sequence[Axis], log: bool, law: Floats | None, *, extend: bool
) -> Mesh:
    """`law` is the law's value at each sample. With `extend`, blanks are filled in too."""

    def spread(values: np.ndarray, filler: float) -> np.ndarray:
        lattice = np.full(samples.shape, filler, dtype=values.dtype)
        lattice.reshape(-1)[samples.place] = values
        return lattice

    with np.errstate(all="ignore"):
        y, noise = samples.value, samples.noise
        if log:
            # The downward error is the larger in logarithms; it is kept finite.
            y, noise = np.log(y), -np.log1p(-np.minimum(noise / y, 0.5))
        y = np.where(np.isfinite(y), y, np.nan)
        offset = np.zeros_like(y) if law is None else y - (np.log(law) if log else law)
        mesh = Mesh(
            y=spread(y, np.nan),
            noise=spread(noise, np.nan),
            error=spread(noise, np.nan),
            offset=spread(offset, np.nan),
            status=spread(samples.status.astype(np.int8), 0),
            bridged=np.zeros(samples.shape, dtype=bool),
            unlawful=spread(samples.unlawful, NONE),
            sample=spread(np.arange(len(y), dtype=np.int32), NONE),
            parents=(
                np.full(samples.shape, NONE, np.int32),
                np.full(samples.shape, NONE, np.int32),
            ),
        )
        printed = mesh.sample != NONE
        holes = spread(np.isnan(samples.value) & ~samples.closed, False)
        for k, axis in enumerate(axes):
            if axis.dimension.discrete:
                flat = [np.zeros(samples.shape) for _ in range(3)]
                mesh.bends.append(Bend(flat[0], flat[1], flat[2], cubic=False))
                continue
            if extend:
                knots = np.isfinite(mesh.y)
            elif k == 0:
                knots = printed & ~_short_runs(holes, printed, np.isfinite(mesh.y))
            else:
                knots = np.broadcast_to(printed.any(tuple(range(k)), keepdims=True), printed.shape)
            _fill(mesh, k, axis.scaled, knots, holes & ~knots & (k == 0), extend=extend)
    return mesh


def _short_runs(holes: Bools, printed: Bools, valued: Bools) -> Bools:
    """The holes that lie between two values along the first axis, few enough to bridge."""
    before, after = neighbours(printed & ~holes)
    counted = np.cumsum(holes, axis=0)
    enclosed = (before >= 0) & (after < len(holes)) & pick(valued, before) & pick(valued, after)
    short = pick(counted, after) - pick(counted, before) <= LONGEST_BRIDGE
    return np.asarray(holes & enclosed & short)


def _fill(mesh: Mesh, k: int, u: Floats, knots: Bools, holes: Bools, *, extend: bool) -> None:
    """Fill in the nodes between the knots of axis `k`, and record the curves along it."""

    def lines(array: np.ndarray) -> np.ndarray:
        return np.moveaxis(array, k, 0)

    knots = lines(knots)
    curves = fit_curves(u, lines(mesh.y), lines(mesh.error), knots, extend=extend)
    gaps = ~knots & np.isfinite(curves.share)
    where = np.nonzero(gaps)
    before, after = (curves.before[gaps], *where[1:]), (curves.after[gaps], *where[1:])
    share = curves.share[gaps]
    bulge = share * (1 - share) * curves.width[gaps] ** 2

    def blend(array: Floats, weights: tuple[Floats, Floats], extra: Floats | float = 0) -> None:
        view = lines(array)
        view[where] = weights[0] * view[before] + weights[1] * view[after] + extra

    signed, sizes = (1 - share, share), (np.abs(1 - share), np.abs(share))
    blend(mesh.y, signed, -bulge * (curves.start[gaps] * signed[0] + curves.end[gaps] * share))
    blend(mesh.offset, signed)
    blend(mesh.noise, sizes)
    blend(mesh.error, sizes, np.abs(bulge) * curves.doubt[gaps])
    for bend in mesh.bends:
        blend(bend.start, signed)
        blend(bend.end, signed)
        blend(bend.doubt, sizes)
    for weakest in map(lines, (mesh.status, mesh.bridged, mesh.unlawful)):
        weakest[where] = np.maximum(weakest[before], weakest[after])
    if holes.any():
        counted = np.cumsum(lines(holes), axis=0)
        lines(mesh.bridged)[where] = counted[after] > counted[before]
    flat = lines(np.arange(mesh.y.size).reshape(mesh.y.shape))
    lines(mesh.parents[0])[where], lines(mesh.parents[1])[where] = flat[before], flat[after]
    mesh.bends.append(_subdivide(curves, u, k))


def _subdivide(curves: Curves, u: Floats, k: int) -> Bend:
    """The same curves, over the lattice's intervals and not the knots'."""
    step = along(np.diff(u, append=np.nan), curves.share.ndim)
    begins, length = curves.share, step / curves.width
    rise = curves.end - curves.start

    def scaled(q: Floats) -> Floats:
        return np.ascontiguousarray(np.moveaxis(np.nan_to_num(q * step**2, posinf=0), 0, k))

    start = curves.start + rise * (3 * begins + length - 1)
    return Bend(scaled(start), scaled(start + rise * length), scaled(curves.doubt), curves.cubic)
