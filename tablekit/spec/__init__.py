"""From grids of text to tables of keyed cells, by a TOML spec or by inference."""

from tablekit.spec.apply.build import build_tables
from tablekit.spec.draft import draft_spec
from tablekit.spec.infer.options import Options
from tablekit.spec.infer.table import each_table, infer_table
from tablekit.spec.load import load_spec
from tablekit.spec.schema import Spec

__all__ = [
    "Options",
    "Spec",
    "build_tables",
    "draft_spec",
    "each_table",
    "infer_table",
    "load_spec",
]
