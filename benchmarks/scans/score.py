"""Scoring the grids of a page against its right text."""

from collections import Counter

from tablekit.text.numbers import looks_numeric

_SHIFTS = range(-2, 4)  # fields by which a grid may stand off, for labels that the text leaves out


def placed(truth, grids):
    """Each cell of the right text, with the text and the box that stand in its place.

    A grid keeps one shift of its columns throughout, and its rows keep their order.
    """
    best = dict.fromkeys(range(len(truth)), (0, None, 0, 0))
    for grid in grids:
        pairs, shift = max(
            ((_paired(truth, grid.rows, shift), shift) for shift in _SHIFTS),
            key=lambda found: sum(hits for *_, hits in found[0]),
        )
        for line, row, hits in pairs:
            if hits > best[line][0]:
                best[line] = hits, grid, row, shift
    for line, (_, grid, row, shift) in best.items():
        for at, right in enumerate(truth[line]):
            if right:
                text = _field(grid.rows[row], at + shift) if grid else ""
                yield right, text, grid.boxes.get((row, at + shift)) if grid else None


def score(truth, grids):
    counts = Counter()
    for right, text, box in placed(truth, grids):
        other = text != right and looks_numeric(text)
        doubtful = bool(box and box.doubtful)
        counts.update(cells=1, right=text == right, other=other, doubtful=doubtful)
        counts.update(unmarked=other and not doubtful)
    return counts


def _field(row, at):
    return row[at] if 0 <= at < len(row) else ""


def _paired(truth, rows, shift):
    """The pairs of a right row and a read row, in order, that share the most cells."""
    best = [(0, ())] * (len(rows) + 1)
    for line, right in enumerate(truth):
        before, best = best, [(0, ())]
        for index, row in enumerate(rows):
            hits = sum(bool(t) and t == _field(row, at + shift) for at, t in enumerate(right))
            total, pairs = before[index]
            matched = (total + hits, (*pairs, (line, index, hits)))
            best.append(max(best[-1], before[index + 1], matched, key=lambda option: option[0]))
    return best[-1][1]
