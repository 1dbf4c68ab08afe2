"""Tables whose right values come from plain Python, under headers that say nothing."""

from tablekit.discover import reconcile_unaided
from tablekit.model.audit import Status
from tablekit.read import read_bytes
from tablekit.spec import Options, infer_table

BORES = (50, 63, 75, 90, 110, 125, 160, 200)


def series(law, keys, write="{:.4f}".format):
    return [["a", "b"], *([f"{x:g}", write(law(x))] for x in keys)]


def matrix(law, rows=range(5, 25), columns=BORES, write="{:.4f}".format):
    """Rows of text; `table[line - 1][field - 1]` is a cell."""
    body = [[f"{row:g}", *(write(law(row, column)) for column in columns)] for row in rows]
    return [["a", *(f"{column:g}" for column in columns)], *body]


def shifted(table, by):
    """Each line named in `by` loses its first values, and the rest close up."""
    return [[row[0], *row[1 + by.get(line, 0) :]] for line, row in enumerate(table, 1)]


def text(table):
    return "".join("\t".join(row) + "\n" for row in table)


def parsed(table, **options):
    return infer_table(read_bytes(text(table).encode(), "table.tsv"), Options(**options))


def audit(table, catalogue=None, **options):
    return reconcile_unaided(parsed(table, **options), catalogue)


def law(result):
    return result.info.quantities[-1]


def kind(result):
    return result.calibrations[law(result).name].kind


def clean(result):
    """The clean values, by the line and the field where they belong."""
    cells = result.cells
    fields = cells.field + cells.home_column - cells.column
    return dict(
        zip(zip(cells.line.tolist(), fields.tolist(), strict=True), cells.value, strict=True)
    )


def wrong(result, right):
    """The places whose clean value is not the one in the faultless table."""
    return [
        at for at, value in clean(result).items() if value != float(right[at[0] - 1][at[1] - 1])
    ]


def replaced(result):
    return int(
        sum(status in (Status.CORRECTED, Status.RECOMPUTED) for status in result.cells.status)
    )
