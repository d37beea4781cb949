import numpy as np
import pytest

from radonlib import notebook as nb

PAGE = {"TV": [0.1, 0.2], "seconds": 3}


def test_the_build_quotes_and_says_so(displayed):
    values = nb.quoted(PAGE, lambda: pytest.fail("the long run was started"))
    assert values["TV"].tolist() == [0.1, 0.2]
    assert "make quoted" in displayed[0].data


@pytest.mark.parametrize(
    "change", [{"TV": [0.1, 0.211]}, {"TV": [0.1, np.nan]}, {"TV": [0.1]}, {"FBP": 1}]
)
def test_a_new_run_must_agree(displayed, monkeypatch, change):
    monkeypatch.setenv("RADONLIB_RECOMPUTE", "1")
    nb.quoted(PAGE, lambda: PAGE | {"TV": [0.1, 0.209]})
    with pytest.raises(AssertionError, match=rf"\['{next(iter(change))}'\] differ"):
        nb.quoted(PAGE, lambda: PAGE | change)
