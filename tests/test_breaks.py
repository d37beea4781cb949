"""The deliberate breaks, as far as they can be checked without running a notebook."""

import ast

import faults
import pytest
from rewrite import rewrite

BREAKS = faults.listed()
OLD, NEW = "0.8 * variance + _floor(size)", "0.9 * variance + _floor(size)"


def test_every_lesson_or_its_evidence_has_breaks():
    lessons = {path.stem for path in (faults.ROOT / "book").glob("[0-9]*.ipynb")}
    assert lessons - {fault.notebook.stem for fault in BREAKS} == set()


@pytest.mark.parametrize("fault", BREAKS, ids=str)
def test_a_break_still_applies(fault):
    file, broken = fault.applied()
    assert fault.notebook.is_file()
    assert ast.dump(ast.parse(broken)) != ast.dump(ast.parse(faults.library()[file]))


@pytest.mark.parametrize(
    ("file", "code", "expected"),
    [
        ("a.py", "def f(variance, size): return (0.8*variance  # why\n + _floor(size))", NEW),
        ("b.py", f"def f(variance, size): return {OLD}", NEW),
        ("a.py", "def g(v, n): return 0.8 * v + _least(n)", "0.9 * v + _least(n)"),
        ("a.py", "_SHARE = 0.8\ndef f(variance, size): return _SHARE*variance + _floor(size)", NEW),
    ],
    ids=["reformatted", "moved", "renamed", "number named"],
)
def test_a_break_follows_the_code(file, code, expected):
    found, broken = rewrite({"a.py": "", file: code}, OLD, NEW, file="a.py")
    assert found == file
    assert broken.endswith(f"return {expected}")


@pytest.mark.parametrize(
    "code",
    [
        "def f(variance, size): return 0.7 * variance + _floor(size)",
        "def f(variance, size): return 0.8 * size + _floor(variance)",
        "def f(v, size): return 0.8 * v + _floor(size) + variance",
        "def f(variance, size): return 0.8 * variance + abs(size)",
    ],
    ids=["another number", "names swapped", "old name in use", "public function"],
)
def test_other_code_is_not_taken_for_renamed_code(code):
    with pytest.raises(ValueError, match="nothing in the library looks like"):
        rewrite({"a.py": code}, OLD, NEW, file="a.py")


def test_two_places_are_an_error_unless_a_function_is_named():
    sources = {"a.py": f"def f(): return {OLD}\ndef g(): return {OLD}"}
    with pytest.raises(ValueError, match=r"fits 2 places: a\.py:1, a\.py:2"):
        rewrite(sources, OLD, NEW, file="a.py")
    _, broken = rewrite(sources, OLD, NEW, file="a.py", within="g")
    assert broken.index(OLD) < broken.index(NEW)


def test_a_fragment_is_refused():
    with pytest.raises(ValueError, match="not one whole expression or statement"):
        rewrite({"a.py": ""}, "f(x,", "f(y,", file="a.py")
