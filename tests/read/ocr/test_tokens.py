import pytest

from tests.read.ocr.glyphs import NO_WALLS, tokens


def texts(*lines, **options):
    return [[token.text for token in row] for row in tokens(*lines, **options)]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("1.2143 1.2170", ["1.2143", "1.2170"]),
        ("50  .518  .517", ["50", ".518", ".517"]),
        ("130  . . . . .  2.73", ["130", "2.73"]),
        ("12.5 . . . .", ["12.5"]),
        ("10   -    -40", ["10", "-40"]),
        ("1¼  14,600", ["1¼", "14,600"]),
    ],
)
def test_spaces_part_numbers_and_leaders_are_dropped(line, expected):
    assert texts(line) == [expected]


def test_the_column_joins_a_number_whose_point_did_not_print():
    assert texts("14 04") == [["14", "04"]]
    assert texts("13.82", "14 04", "13.45", "13.08")[1] == ["1404"]


def test_the_column_parts_numbers_that_a_bit_of_rule_has_joined():
    plain = "123  456"
    assert texts(plain, plain, "1231456", plain)[2] == ["123", "1", "456"]


def test_a_longer_number_is_not_cut_to_fit_its_column():
    short = "12      4"
    assert texts(short, short, "12  124", short)[2] == ["12", "124"]


def test_a_rule_parts_numbers_that_no_space_does():
    walls = NO_WALLS.copy()
    walls[:, 78] = True
    assert texts("1234", walls=walls) == [["12", "34"]]
