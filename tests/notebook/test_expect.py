import numpy as np
import pytest

from radonlib import notebook as nb


def test_a_reader_gets_a_note_only_where_the_results_differ(displayed):
    nb.expect(np.True_, "all is well")
    assert displayed == []
    nb.expect(False, "the error is <b>5%</b>")
    assert "The text says that the error is &lt;b&gt;5%" in displayed[0].data
    assert r"\<b\>5%" in displayed[0].substitutes["text/markdown"]


def test_the_build_is_stopped(displayed, monkeypatch):
    monkeypatch.setenv("RADONLIB_STRICT", "1")
    nb.expect(True, "all is well")
    with pytest.raises(AssertionError, match="the error is 5%, but this run gives 7%"):
        nb.expect(False, "the error is 5%", found="7%")


def test_a_claim_raises_in_a_readers_kernel_too(displayed):
    with pytest.raises(AssertionError, match="Sums"):
        nb.Claims().check("Sums", where="(1)", paper=3, ours=4, holds=False)


def test_what_is_no_outcome_or_no_statement_is_refused():
    with pytest.raises(TypeError, match="ndarray"):
        nb.expect(np.ones(2) > 0, "both are positive")
    with pytest.raises(ValueError, match="statement"):
        nb.expect(True, "")
