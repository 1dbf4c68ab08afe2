import pytest

from tablekit.read import read_bytes
from tests.read.printing import sample
from tests.read.reading import cells, grids, tables

RULED = """\
                TABLE 12

+-----------+---------------------+--------+
|           |       Volume        |        |
|Temperature+----------+----------+ Ratio  |
|  Degrees  |Cubic Feet|  Litres  |        |
+-----------+----------+----------+--------+
|      0    |  11.583  |   328.0  |  1     |
|     40[3] |  12.586  |          |   .92  |
|    100    |  14.106  |   399.4  |   .821 |
+-----------+----------+----------+--------+

[Footnote 3: At 29.92 inches, 12 times.]
"""
LAYOUTS = {
    "labels with leaders": (
        """
Material               Weight      Strength
                      lb./cu.ft.   lb./sq.in.
Cast iron, grey .....    450        20,000
Steel, No. 2 ........    490        65,000
Oak .................     48         ....
""",
        "Material|Weight lb./cu.ft.|Strength lb./sq.in.\nCast iron, grey|450|20,000\n"
        "Steel, No. 2|490|65,000\nOak|48|",
    ),
    "headings over repeated labels": (
        """
             C=100          C=120
   Q       J      V       J      V
  1,0    0,52   1,1     0,40   1,1
  3,0    4,1    3,3            3,3
""",
        "|C=100|C=100|C=120|C=120\nQ|J|V|J|V\n1,0|0,52|1,1|0,40|1,1\n3,0|4,1|3,3||3,3",
    ),
    "spaces in thousands": (
        """
  D        r          n
 800    1 310,9     12 000
 900      399,3      9 500
1 000      46,1     11 250
1 200       9,9        950
""",
        "D|r|n\n800|1 310,9|12 000\n900|399,3|9 500\n1 000|46,1|11 250\n1 200|9,9|950",
    ),
    "columns one space apart": (
        " n    100 200 300\n 1    101 202 303\n 2    102 204 306\n",
        "n|100|200|300\n1|101|202|303\n2|102|204|306",
    ),
    "box drawing": (
        "┌───┬───────┐\n│ x │  √x   │\n├───┼───────┤\n│ 2 │ 1.414 │\n│ 3 │ 1.732 │\n└───┴───────┘",
        "x|√x\n2|1.414\n3|1.732",
    ),
    "a garbled row": (
        "====  ======\n x    sin x\n====  ======\n0.1   0.0998\n0.2   0.1987\n"
        "O.3   0.29S5\n0.4   0.3894",
        "x|sin x\n0.1|0.0998\n0.2|0.1987\nO.3|0.29S5\n0.4|0.3894",
    ),
    "ditto marks": (
        'Bore    Area\n1 in.   .7854\n2  "    3.142\n3  "    7.069\n',
        'Bore|Area\n1 in.|.7854\n2 "|3.142\n3 "|7.069',
    ),
    "tabs that pad": (
        "x\t\ty\n1\t\t2.5\n1000000.5\t3.5\n3\t\t4.5\n",
        "x|y\n1|2.5\n1000000.5|3.5\n3|4.5",
    ),
    "powers of ten and signs set apart": (
        " t      nu         dh\n 0   1.79 x 10^-6   -  2.5\n"
        "10   1.31 x 10^-6      0.5\n20   1.00 x 10^-6   -  1.5\n",
        "t|nu|dh\n0|1.79 x 10^-6|- 2.5\n10|1.31 x 10^-6|0.5\n20|1.00 x 10^-6|- 1.5",
    ),
    "two rows of keys": (
        "one-tail   0.10    0.05\ntwo-tails  0.20    0.10\ndf\n"
        "1          3.078   6.314\n2          1.886   2.920\n3          1.638   2.353\n",
        "one-tail|0.10|0.05\ntwo-tails|0.20|0.10\ndf||\n1|3.078|6.314\n2|1.886|2.920\n3|1.638|2.353",
    ),
    "prose beside": (
        """
  x       y      the values at left are
  1     2.5      those of 3 trials and
  2     3.5      were rounded to one
  3     4.5      place after the point
""",
        "x|y\n1|2.5\n2|3.5\n3|4.5",
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(name):
    text, expected = LAYOUTS[name]
    assert tables(text) == [cells(expected)]


def test_a_ruled_grid_with_a_header_of_two_levels():
    document = read_bytes(RULED.encode(), "air.txt")
    (grid,) = document.grids
    assert grid.rows == cells(
        "|Volume|Volume|\nTemperature Degrees|Cubic Feet|Litres|Ratio\n"
        "0|11.583|328.0|1\n40[3]|12.586||.92\n100|14.106|399.4|.821"
    )
    assert (grid.caption, grid.spans, list(grid.lines[2:])) == (
        "TABLE 12",
        {(0, 2): (0, 1)},
        [8, 9, 10],
    )
    assert grid.raw[2] == RULED.split("\n")[7]
    assert document.whole.rows[7] == grid.rows[2]


def test_blocks_of_two_line_rows_with_their_own_keys_stay_apart():
    block = (
        "    | {} | {} | {} |\n----+-----+-----+-----+\n"
        + '    |=1.1=|=2.2=|=3.3=|\n 3" | 5.9 | 6.5 | 7.1 |\n' * 3
    )
    first, second = grids(block.format(2.0, 2.2, 2.4) + "\n\n" + block.format(2.6, 2.8, 3.0))
    assert (first.rows[0], second.rows[0]) == (["", "2.0", "2.2", "2.4"], ["", "2.6", "2.8", "3.0"])
    assert first.rows[1:] == second.rows[1:] == cells('|=1.1=|=2.2=|=3.3=\n3"|5.9|6.5|7.1') * 3


@pytest.mark.parametrize("seed", range(40))
def test_generated_tables(seed):
    rows = sample(seed).rows
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    align = [str.rjust, str.center, str.ljust][seed % 3]
    gutter = ["  ", " | ", "    ", "|"][seed % 4]
    lines = [gutter.join(map(align, row, widths)) for row in rows]
    lines.insert(1, "-" * len(lines[0]))
    assert tables("Friction in pipes of 12 kinds\n\n\n" + "\n".join(lines)) == [rows]


def test_a_header_over_a_new_column_parts_two_lists():
    text = """
Air                     1.2923
Ammonia                 0.7617
Oxygen                  1.4285


Densities and Melting Points of Some Common Elements

                       DENSITY      MELTING POINT
Copper                   8.89          1084
Gold                    19.30          1064
Lead                    11.38           327
"""
    gases, metals = tables(text)
    assert gases == cells("Air|1.2923\nAmmonia|0.7617\nOxygen|1.4285")
    assert metals[:2] == cells("|DENSITY|MELTING POINT\nCopper|8.89|1084")


def test_a_section_that_begins_with_empty_columns_stays_in_its_table():
    text = """
Name          low     mid    high         A
Oxygen     -214.6  -204.4  -183.1  -6.05148
Sulfur      211.7   287.9   443.3  -5.68872
Fluorine   -217.2  -207.8  -188.2  -6.27045

Compounds

Water                32.9    99.6  -7.86975
Ammonia             -80.2   -33.6  -7.30274
Silane     -167.8  -150.2  -112.3  -7.30552
"""
    (rows,) = tables(text)
    assert rows[-3] == ["Water", "", "32.9", "99.6", "-7.86975"]
