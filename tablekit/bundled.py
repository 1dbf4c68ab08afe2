"""The files that ship with tablekit: the sources, their specs and the migrations."""

import hashlib
from pathlib import Path

from tablekit import __version__

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the files inside the package; a checkout keeps them beside it.
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

RELEASE = __version__
RAW = _ROOT / "data" / "raw"
SPECS = _ROOT / "data" / "specs"
MIGRATIONS = _ROOT / "migrations"


def spec_files() -> list[Path]:
    return sorted(SPECS.glob("*.toml"))


def fingerprint() -> str:
    """A text that changes with the release, the sources or their specs."""
    digest = hashlib.sha256()
    for path in [*sorted(RAW.glob("[!.]*")), *spec_files()]:
        digest.update(path.name.encode() + b"\0" + path.read_bytes())
    return f"{__version__}+{digest.hexdigest()[:16]}"
