"""Finding the law unaided: a Table goes in, and comes out with a formula wherever one holds.

Each quantity's cells are sampled (sheet) and roughly realigned (alignment, scenes). The families
of the catalogue and sums of terms are fitted to a few of them (fitting, terms), and the best are
tried on the rest (trial), where a law has to save more digits than it costs (evidence).
"""

from tablekit.discover.auditing import reconcile_unaided
from tablekit.discover.catalogue import Catalogue, load_catalogue
from tablekit.discover.pipeline import find_laws, without_found_laws

__all__ = ["Catalogue", "find_laws", "load_catalogue", "reconcile_unaided", "without_found_laws"]
