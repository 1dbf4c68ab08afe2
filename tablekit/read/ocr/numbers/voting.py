"""Letting a page's own glyphs vote: a worn 5 is most like the page's other 5s."""

from collections.abc import Sequence

import numpy as np
from scipy.special import softmax

from tablekit.model.arrays import Floats
from tablekit.read.ocr.models.figures import DIGITS
from tablekit.read.ocr.page.glyphs import Glyph

_FEWEST = 4  # glyphs of a digit; with fewer, the page has no say on it
_SHRINKAGE = 0.3  # of the spread towards a sphere, since there are few glyphs for so many traits
_TEMPER = 0.25  # the traits are far from independent, so their sum overstates the evidence
_WEIGHT = 0.5  # of the page's vote, against the network's own view
_DISSENT = 0.12  # of the network's view stays, so that a digit which the vote overturns is doubtful
_ROUNDS = 2


def vote(glyphs: Sequence[Glyph]) -> dict[Glyph, Floats]:
    """The chance of each sign for each glyph, with the digits weighed against one another anew."""
    signs = {glyph: glyph.signs.astype(float) for glyph in glyphs}
    voters = [glyph for glyph in glyphs if glyph.present and glyph.sign in DIGITS]
    if not voters:
        return signs
    traits = np.array([glyph.traits for glyph in voters], float)
    own = np.array([signs[glyph][: len(DIGITS)] for glyph in voters]) + 1e-9
    known = np.flatnonzero(own.sum(axis=0) >= _FEWEST)
    if len(known) < 2:
        return signs
    chances = own = own[:, known]
    for _ in range(_ROUNDS):
        likeness = _TEMPER * _likeness(traits, chances)
        mixed = softmax((1 - _WEIGHT) * np.log(own) + _WEIGHT * likeness, axis=1)
        chances = mixed * own.sum(axis=1, keepdims=True)
    for glyph, row in zip(voters, chances + _DISSENT * (own - chances), strict=True):
        signs[glyph][known] = row
    return signs


def _likeness(traits: Floats, chances: Floats) -> Floats:
    """For each glyph and digit, the log of the density among the other glyphs of that digit."""
    counts = chances.sum(axis=0)
    means = chances.T @ traits / counts[:, None]
    apart = traits - means[chances.argmax(axis=1)]
    spread = apart.T @ apart / len(apart)
    sphere = np.eye(len(spread)) * (np.trace(spread) / len(spread) + 1e-6)
    whitening = np.linalg.inv(np.linalg.cholesky(spread + _SHRINKAGE * (sphere - spread))).T
    distances = (((traits @ whitening)[:, None] - means @ whitening) ** 2).sum(axis=2)
    # No glyph votes for itself: without it, the mean would lie this much further off.
    likeness: Floats = -distances / 2 * (counts / np.maximum(counts - chances, 1)) ** 2
    return likeness
