"""English sentences that quote right-to-left text."""

import re

from tablekit.text.escaping import one_line

_LETTER = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
_RUN = re.compile(f"[{_LETTER}](?:[{_LETTER}\u200c\u200d /:]*[{_LETTER}])?")


def prose(text: str) -> str:
    """`text` with each right-to-left run isolated, so that it reorders no words around it."""
    return _RUN.sub("\u2067\\g<0>\u2069", one_line(text))
