"""python -m benchmarks.discovery.bundled: the five sources with the bare command.

The audit under each source's spec is the reference. Cells are matched by where they are printed.
"""

import logging
import time

import numpy as np

from tablekit import bundled
from tablekit.api.auditing import audit_source
from tablekit.model.audit import Audit, Status

_CHANGED = (Status.CORRECTED, Status.RECOMPUTED)
Verdicts = dict[tuple[int, int, int], tuple[int, float, float, bool]]


def verdicts(audits: list[Audit]) -> Verdicts:
    found: Verdicts = {}
    for cells in (audit.cells for audit in audits):
        places = zip(cells.line.tolist(), cells.field.tolist(), cells.part.tolist(), strict=True)
        found |= zip(
            places,
            zip(cells.status, cells.value, cells.printed, cells.moved, strict=True),
            strict=True,
        )
    return found


def main() -> None:
    logging.disable(logging.WARNING)
    print("source | values | confirmed too | put right too | right values replaced | CPU s")
    for spec in bundled.spec_files():
        [source] = bundled.RAW.glob(f"{spec.stem}.*")
        known = verdicts(audit_source(source, spec, {"discover": False}))
        start = time.process_time()
        bare = verdicts(audit_source(source, None, {"all": True}))
        seconds = time.process_time() - start
        pairs = {
            at: (known[at], bare.get(at, (Status.UNCHECKED, np.nan, np.nan, False))) for at in known
        }
        right = [b[0] == Status.CONFIRMED for a, b in pairs.values() if a[0] == Status.CONFIRMED]
        mended = [
            a[1] == b[1] and a[3] == b[3]
            for a, b in pairs.values()
            if a[0] in _CHANGED or (a[3] and a[0] <= Status.PLAUSIBLE)
        ]
        replaced = [
            at
            for at, (a, b) in pairs.items()
            if a[0] <= Status.PLAUSIBLE and b[0] in _CHANGED and a[1] != b[1]
        ]
        print(
            f"{source.name} | {len(known)} | {sum(right)}/{len(right)} | "
            f"{sum(mended)}/{len(mended)} | {len(replaced)} {replaced[:5] or ''} | {seconds:.1f}"
        )


if __name__ == "__main__":
    main()
