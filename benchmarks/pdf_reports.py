"""How many numbers are read from generated PDF tables of the kind that reports print.

The tables have labels that wrap, sections, gaps, signs and prose around them. A number counts if it
stands in a cell of its own, in one row with the other numbers of its printed row.

    python -m benchmarks.pdf_reports [FIRST_SEED [COUNT]]
"""

import io
import random
import sys

from reportlab.lib.styles import getSampleStyleSheet
from reportlab.platypus import Paragraph, SimpleDocTemplate, Spacer, Table

from tablekit.read import read_bytes

TEXT = "public private total rural urban other schools workers households income region with over"
WORDS = TEXT.split()
FORMATS = ["{:,.0f}", "{:.1f}", "{:.1f}%", "${:,.0f}", "{:.2f}"]
STYLES = getSampleStyleSheet()
SMALL = STYLES["BodyText"].clone("small", fontSize=8, leading=9.5)


def report(seed: int) -> tuple[bytes, list[list[str]]]:
    """A page, and the numbers in each row of its table."""
    rng = random.Random(seed)

    def phrase(most: int) -> str:
        return " ".join(rng.choices(WORDS, k=rng.randint(1, most))).capitalize()

    def prose() -> Paragraph:
        return Paragraph(" ".join(rng.choices([*WORDS, "12", "3.5"], k=50)), STYLES["BodyText"])

    formats = rng.choices(FORMATS, k=rng.randint(1, 7))
    years, sections, gaps = rng.random() < 0.4, rng.random() < 0.3, rng.choice([0, 0, 0.1, 0.3])
    label = rng.choice(
        [
            lambda row: phrase(2),
            lambda row: Paragraph(phrase(12), SMALL),
            lambda row: f"{5 * row} to {5 * row + 4} years",
            lambda row: str(1990 + row),
        ]
    )
    heads = [str(2001 + at) if years else Paragraph(phrase(4), SMALL) for at in range(len(formats))]
    rows, numbers = [[rng.choice(["", "Group"]), *heads]], []
    for row in range(rng.randint(3, 14)):
        if sections and row % 4 == 0:
            rows.append([phrase(3), *[""] * len(formats)])
        values = [form.format(rng.lognormvariate(3, 2)) for form in formats]
        cells = [rng.choice(["", "-", "n/a", "*"]) if rng.random() < gaps else v for v in values]
        rows.append([label(row), *cells])
        numbers.append([cell for cell in cells if cell in values])
    style = [
        ("FONTSIZE", (0, 0), (-1, -1), 8),
        ("ALIGN", (1, 0), (-1, -1), rng.choice(["RIGHT", "CENTER"])),
        ("VALIGN", (0, 0), (-1, -1), rng.choice(["TOP", "MIDDLE", "BOTTOM"])),
        *[("GRID", (0, 0), (-1, -1), 0.5, "black")] * rng.randint(0, 1),
    ]
    title = Paragraph(f"Table 4. {phrase(7)}", STYLES["Heading4"])
    table = Table(rows, [110, *[50] * len(formats)], style=style)
    source = Paragraph("Source: survey of 2004.", SMALL)
    file = io.BytesIO()
    SimpleDocTemplate(file).build([prose(), title, table, source, Spacer(1, 9), prose()])
    return file.getvalue(), numbers


def main(first: int = 1000, count: int = 200) -> None:
    found = printed = whole = 0
    for seed in range(first, first + count):
        pdf, numbers = report(seed)
        grids = read_bytes(pdf, "report.pdf").grids
        rows = [row for grid in grids for row in grid.rows]
        read = sum(max((sum(n in row for n in own) for row in rows), default=0) for own in numbers)
        found, printed = found + read, printed + sum(map(len, numbers))
        whole += len(grids) == 1 and read == sum(map(len, numbers))
    print(f"{found:,} of {printed:,} numbers ({found / printed:.1%})")
    print(f"{whole} of {count} tables whole and in one grid")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
