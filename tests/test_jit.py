"""A fault in numba's cache costs a compilation, and nothing more."""

import errno
import runpy

import pytest
from numba.core import caching


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Return a function that defines a kernel as a new process would, and tells if it was kept."""
    monkeypatch.setattr(caching.config, "CACHE_DIR", str(tmp_path / "cache"))

    def start(factor=2):
        source = tmp_path / "kernel.py"
        text = f"from radonlib._jit import compiled\n@compiled\ndef f(x): return {factor} * x"
        if not source.exists() or source.read_text() != text:
            source.write_text(text)
        kernel = runpy.run_path(str(source), run_name=__name__)["f"]
        assert kernel(3.0) == 3 * factor
        return bool(kernel.stats.cache_hits)

    return start


def blank_the_machine_code(content):
    start = content.index(b"\x7fELF") if b"\x7fELF" in content else len(content) // 4
    return content[: start + 64] + bytes(512) + content[start + 576 :]


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbi", lambda content: b""),
        ("nbi", lambda content: content[:-9]),
        ("nbi", lambda content: bytes(len(content))),
        ("nbc", lambda content: b""),
        ("nbc", lambda content: content[:-9]),
        ("nbc", blank_the_machine_code),
    ],
)
def test_a_damaged_file_is_replaced(start, tmp_path, suffix, damage):
    assert not start()
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert not start()
    assert start()


@pytest.mark.parametrize("step", ["_save_index", "_save_data"])
def test_a_full_disk_stops_nothing_and_leaves_no_stale_code(start, monkeypatch, step):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    start(2)
    with monkeypatch.context() as patch:
        patch.setattr(caching.IndexDataCacheFile, step, full)
        assert not start(50)
    assert not start(50)
    assert start(50)
