import numpy as np
import pytest

from radonlib import notebook as nb

RIGHT = np.array([[1.0, 2, 7], [3, 5, 4]])


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (None, "is None"),
        ("seven", "is a str"),
        ([[1], [2, 3]], "different shapes"),
        (RIGHT.T, "is transposed"),
        (RIGHT[0], r"shape \(3,\), and should have \(2, 3\)"),
        (RIGHT * np.nan, "NaN"),
        (RIGHT + 1j, "is complex"),
        (-RIGHT, "wrong sign"),
        (RIGHT[::-1], "reversed along axis 0"),
        (RIGHT / (2 * np.pi), "2π times too small"),
        (90 * RIGHT, "90 times too large"),
        (0 * RIGHT, "off by 100%"),
        (RIGHT + 1, r"off by 24%\. Did you add 1\?"),
    ],
)
def test_a_wrong_answer_is_described(answer, words):
    with pytest.raises(AssertionError, match=f"^Your image .*{words}"):
        nb.verify(answer, RIGHT, "Your image", mistakes={"Did you add 1?": RIGHT + 1, "No": 5})


def test_the_tolerance_is_relative_unless_the_answer_is_zero():
    nb.verify((1009 * RIGHT).tolist(), 1000 * RIGHT, "It", tolerance=0.01)
    nb.verify(1e-9, 0, "It")
    nb.verify([True, False], np.array([True, False]), "It")
    with pytest.raises(AssertionError, match="times too large"):
        nb.verify(1011 * RIGHT, 1000 * RIGHT, "It", tolerance=0.01)
    with pytest.raises(AssertionError, match="should be zero"):
        nb.verify(1e-3, 0, "It")
