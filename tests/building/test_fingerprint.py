"""What makes a notebook run again, and what does not."""

import importlib.util

import fingerprint
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from saved_runs import Run

from radonlib.scans._examples import registry


@pytest.fixture
def library(tmp_path, monkeypatch):
    """Put a small folder in the library's place."""
    folder = tmp_path / "radonlib"
    (folder / "__pycache__").mkdir(parents=True)
    (folder / "__init__.py").write_text("")
    spec = importlib.util.spec_from_file_location("radonlib", folder / "__init__.py")
    monkeypatch.setattr(fingerprint, "find_spec", lambda name: spec)
    return folder


def of(code="1", prose="", tags=()):
    cells = [new_markdown_cell(prose), new_code_cell(code, metadata={"tags": list(tags)})]
    return fingerprint.of_notebook(new_notebook(cells=cells), "")


def test_code_counts_and_presentation_does_not():
    assert of() == of(prose="Words.") == of(tags=["hide-input"])
    assert len({of(), of("2"), of(tags=["skip-execution"]), of(tags=["raises-exception"])}) == 4


@pytest.mark.parametrize(
    ("name", "counts"), [("a.py", True), ("lab.js", True), ("__pycache__/a.nbi", False)]
)
def test_every_file_of_the_library_counts(library, name, counts):
    (library / name).write_text("1")
    before = fingerprint.of_surroundings()
    (library / name).write_text("2")
    assert (fingerprint.of_surroundings() != before) == counts


@pytest.mark.parametrize(
    ("name", "counts"), [("RADONLIB_REQUIRE_DATA", True), ("PYTHONWARNINGS", True), ("TERM", False)]
)
def test_variables_count_if_they_can_change_an_output(library, monkeypatch, name, counts):
    before = fingerprint.of_surroundings()
    monkeypatch.setenv(name, "another value")
    assert (fingerprint.of_surroundings() != before) == counts


def test_a_packages_version_counts(library, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "toy.dist-info").mkdir()
    found = set()
    for version in (1, 2):
        (tmp_path / "toy.dist-info" / "METADATA").write_text(f"Name: toy\nVersion: {version}\n")
        found.add(fingerprint.of_surroundings())
    assert len(found) == 2


def test_the_measured_data_count(library, tmp_path, monkeypatch):
    sha256_of_nothing = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"
    entry = registry.Entry(sha256_of_nothing, "", "")
    monkeypatch.setattr(registry, "entries", lambda: {"scan.h5": entry})
    monkeypatch.setenv("RADONLIB_DATA", str(tmp_path))
    without = fingerprint.of_surroundings()
    (tmp_path / "scan.h5").write_bytes(b"")
    assert fingerprint.of_surroundings() != without
    (tmp_path / "scan.h5").write_bytes(b"damaged")
    with pytest.raises(ValueError, match="wrong checksum"):
        fingerprint.of_surroundings()


def test_compiled_code_is_kept_until_a_module_with_numba_changes(library):
    (library / "vectors.py").write_text("import numba")
    before = fingerprint.of_compiled_code()
    (library / "plots.py").write_text("import matplotlib")
    assert fingerprint.of_compiled_code() == before
    (library / "vectors.py").write_text("import numba  # edited")
    assert fingerprint.of_compiled_code() != before


@pytest.mark.parametrize("text", ['{"fingerprint": "ab', "{}", "[]"])
def test_a_damaged_run_counts_as_none(tmp_path, text):
    (tmp_path / "run.json").write_text(text)
    assert Run.load(tmp_path / "run.json") is None
