import numpy as np
import pandas as pd
import pytest

from tablekit.errors import QueryError, UnitError
from tests.query.tables import hazen, paged, series

PAGED = paged()


def test_arrays_broadcast_across_many_chunks():
    flows, coefficients = np.linspace(2, 20, 10_001)[:, None], np.array([100, 125, 140])
    answers = PAGED.lookup_many(Q=flows, D=100, C=coefficients)["J"]
    np.testing.assert_allclose(answers.value, hazen(flows, 100, coefficients), rtol=1e-5)
    assert answers.error.shape == answers.status.shape == answers.reason.shape == (10_001, 3)


def test_a_point_without_an_answer_does_not_stop_the_rest():
    answers = PAGED.lookup_many(Q=[10, 99, None, "ten", "36 m3/h", "1 kg", -np.inf], D=100, C=120)[
        "J"
    ]
    assert np.isnan(answers.value).tolist() == [False, True, True, True, False, True, True]
    assert np.isnan(answers.error).tolist() == np.isnan(answers.value).tolist()
    assert answers.status[:2].tolist() == ["confirmed", ""]
    expected = ["", "from 2 to 20 l/s", "Q is missing", "Cannot read", "", "a mass", "from 2 to 20"]
    for reason, part in zip(answers.reason, expected, strict=True):
        assert part in reason
        assert bool(part) == bool(reason)


def test_a_frame_keeps_its_index_and_its_other_columns():
    frame = pd.DataFrame(
        {
            "pipe": ["a", "b"],
            "Q [m3/h]": [36, 18],
            "C": pd.array([120, None], "Int64"),
            "J": [1, 2],
        },
        index=[7, 3],
    )
    result = PAGED.lookup_many(frame, D=100).to_frame()
    assert result.index.tolist() == [7, 3]
    assert result.columns[:5].tolist() == ["pipe", "Q [m3/h]", "C", "J_given", "D"]
    assert result.loc[7, "J"] == round(hazen(10, 100, 120), 6)
    assert result.loc[3, ["V", "J_reason"]].tolist() == [0.637, "C is missing."]
    assert frame.shape == (2, 4)


def test_single_precision_finds_the_node_at_an_end():
    found = series([0.05, 0.07, 0.1], lambda x: x)
    assert found.lookup_many(x=np.float32([0.05, 0.1]))["y"].value.tolist() == [0.05, 0.1]


def test_details_belong_to_the_points_as_they_were_given():
    flows = np.array([99.0])
    answers = PAGED.lookup_many(Q=flows, D=100)["V"]
    flows[0] = 10
    assert answers.status[0] == ""


def test_extrapolated_points_are_marked():
    answers = PAGED.lookup_many(Q=[10, 30], D=100, C=120, extrapolate=True)["J"]
    assert answers.extrapolated.tolist() == [False, True]
    assert answers.note.tolist() == ["", "extrapolated"]


def test_no_points_give_no_rows():
    assert len(PAGED.lookup_many(Q=[], D=100, C=120, extrapolate=True).to_frame()) == 0


@pytest.mark.parametrize(
    ("points", "error", "message"),
    [
        ({"Q": [1, 2], "D": [1, 2, 3]}, QueryError, "shapes"),
        ({"Q": ([1, 2], "kg"), "D": 100}, UnitError, "a mass"),
        ({"Q": [1], "Q [gpm]": [1], "D": 100}, QueryError, "twice"),
        (pd.DataFrame({"q": [1], "D": [100]}), QueryError, "Did you mean 'Q'"),
        ([[1, 100]], QueryError, "DataFrame"),
    ],
)
def test_a_fault_of_the_whole_batch_is_an_error(points, error, message):
    with pytest.raises(error, match=message):
        PAGED.lookup_many(points)
