"""A full disk, or a signal, leaves the old file or the whole new one, and nothing else."""

import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import radonlib as rl
from radonlib.cli import _notebooks, _output

SCAN = rl.phantoms.disc(9, (3, 2)).sinogram(rl.ParallelBeam(rl.geometry.even_angles(20), 33)).data
LINE = "reconstruct scan.npy --angles 0:180 --center 16 --no-check"

# A limit on a file's size stands in for a full disk. It would bind pytest too, so a child sets it.
LIMITED = """
import contextlib, io, os, resource, sys
from pathlib import Path
from radonlib.cli import main

def run(line, limit=resource.RLIM_INFINITY):
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
    with contextlib.redirect_stdout(said := io.StringIO()), contextlib.redirect_stderr(said):
        status = main(line.split())
    resource.setrlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    return status, said.getvalue().splitlines()[-1]
"""
SWEEP = """
for name, slices in [(n, s) for n in ("v.tif", "v.npy", "v.png") for s in ("0", "0:2")]:
    line, out = f"{sys.argv[1]} --size 50 --slices {slices} -o {name} --force", Path(name)
    assert run(line)[0] == 0
    whole = out.read_bytes()
    out.write_text("precious")
    for limit in [0, *range(len(whole) - 1, max(len(whole) - 9000, 0), -397)]:
        outcome = run(line, limit)
        assert outcome == (1, f"radonlib: error: cannot write {name}: File too large"), outcome
        assert out.read_text() == "precious"
        assert set(os.listdir()) == {"scan.npy", name}
    assert run(line, len(whole))[0] == 0
    assert out.read_bytes() == whole
    out.unlink()
"""


@pytest.fixture(autouse=True)
def _scan(tmp_path):
    np.save(tmp_path / "scan.npy", [SCAN, 2 * SCAN])


def child(code, folder, *words, **options):
    command = [sys.executable, "-B", "-c", code, *words]
    return subprocess.run(command, cwd=folder, stderr=subprocess.PIPE, text=True, **options)


def test_a_disk_that_fills_in_the_last_kilobytes(tmp_path):
    done = child(LIMITED + SWEEP, tmp_path, LINE)
    assert done.returncode == 0, done.stderr


def test_a_disk_that_says_so_only_when_it_is_flushed(run, monkeypatch):
    def over_quota(descriptor):
        raise OSError(errno.EDQUOT, "Disk quota exceeded")

    monkeypatch.setattr(os, "fsync", over_quota)
    assert "cannot write v.npy: Disk quota exceeded" in run(f"{LINE} -o v.npy", 1)
    assert os.listdir() == ["scan.npy"]


def test_an_input_that_vanishes_is_not_blamed_on_the_output(tmp_path):
    images = (np.load(tmp_path / "gone.npy") for _ in range(1))
    with pytest.raises(FileNotFoundError, match=r"gone\.npy"):
        _output.write(tmp_path / "v.npy", images, (9, 9), force=False)


def test_notebooks_are_written_all_or_none(tmp_path):
    # The first few fit, so there is something to take back.
    code = """
from radonlib.cli import _notebooks
sizes = iter(range(100, 10**6, 100))
_notebooks._text = lambda *_: "x" * next(sizes)
sys.exit(run("notebooks new/course", 3050)[1])
"""
    said = child(LIMITED + code, tmp_path).stderr
    assert said.startswith("radonlib: error: cannot write new/course/")
    assert said.endswith(": File too large\n")
    assert os.listdir(tmp_path) == ["scan.npy"]


@pytest.mark.parametrize("stop", [signal.SIGHUP, signal.SIGTERM, signal.SIGINT])
@pytest.mark.parametrize("line", [f"{LINE} -o v.tif", "notebooks course"])
def test_a_signal_leaves_nothing(run, monkeypatch, stop, line):
    unlink = Path.unlink

    def unlink_after_a_second_signal(path, **options):
        signal.raise_signal(signal.SIGHUP)
        unlink(path, **options)

    monkeypatch.setattr(_notebooks, "_text", lambda *_: "text")
    monkeypatch.setattr(os, "fsync", lambda _: signal.raise_signal(stop))
    monkeypatch.setattr(Path, "unlink", unlink_after_a_second_signal)
    # The tests themselves may be run in the background, where these signals are ignored.
    usual = signal.default_int_handler if stop == signal.SIGINT else signal.SIG_DFL
    before = signal.signal(stop, usual)
    try:
        assert "interrupted" in run(line, 130)
        assert signal.getsignal(stop) == usual
    finally:
        signal.signal(stop, before)
    assert os.listdir() == ["scan.npy"]


def test_nohup_is_respected(run, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: signal.raise_signal(signal.SIGHUP))
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        run(f"{LINE} -o v.npy")
    finally:
        signal.signal(signal.SIGHUP, before)
    assert np.load("v.npy").shape == (2, 33, 33)


def test_a_report_that_cannot_be_written_is_an_error(tmp_path):
    code = "resource.setrlimit(resource.RLIMIT_FSIZE, (9, 9)); sys.exit(main(sys.argv[1:]))"
    with (tmp_path / "log").open("w") as log:
        done = child(LIMITED + code, tmp_path, "info", "scan.npy", "--no-check", stdout=log)
    assert done.returncode == 1
    assert done.stderr == "radonlib: error: cannot write <stdout>: File too large\n"
