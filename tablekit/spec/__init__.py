"""From grids of text to tables of keyed cells, by a TOML spec or by inference."""

from tablekit.spec.build import build_tables
from tablekit.spec.load import load_spec
from tablekit.spec.schema import Spec

__all__ = ["Spec", "build_tables", "load_spec"]
