"""Finding the law unaided: a Table goes in, and comes out with a formula wherever one holds.

Each quantity's cells are sampled and roughly realigned (sampling). The families of the catalogue
and sums of terms are fitted to a few of them, and the best are tried on the rest, where a law has
to save more digits than it costs (fit). A matrix may have factors instead (separable).
"""

from tablekit.discover.auditing import reconcile_unaided
from tablekit.discover.catalogue.families import Catalogue, load_catalogue
from tablekit.discover.pipeline import find_laws, without_found_laws

__all__ = ["Catalogue", "find_laws", "load_catalogue", "reconcile_unaided", "without_found_laws"]
