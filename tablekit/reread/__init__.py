"""After the reconciler, back to the picture. An audit goes in, and an audit comes out.

A fault in a scanned cell is told to be a misreading or a misprint, and a doubtful reading that no
check bore out becomes suspect. An audit of anything but a scan passes through unchanged.
"""

from tablekit.model.audit import Audit
from tablekit.read import ocr

__all__ = ["reread"]


def reread(audit: Audit) -> Audit:
    """The audit, with what the picture of its pages has to say."""
    if audit.image_data is None or all(box.confidence == 1 for box in audit.grid.boxes.values()):
        return audit
    from tablekit.reread.doubts import hold_doubtful
    from tablekit.reread.origins import tell_origins

    return hold_doubtful(tell_origins(audit, audit.image_data) if ocr.is_installed() else audit)
