"""MRC files. The offsets in their headers are those of IMOD's mrc_format.txt."""

import gzip
import struct
import warnings

import mrcfile
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import radonlib as rl
from radonlib.errors import Caution, InputError
from radonlib.scans import ScanFile

DEGREES = np.arange(-55.0, 56, 10)
ANGLES = np.deg2rad(DEGREES)
STACK = np.random.default_rng(0).integers(0, 42, (5, 12, 16)).astype("f4")
VIEWS = STACK.swapaxes(0, 1).copy()
CELL, MAPR, RANGE, EXTENDED, TYPE, VERSION, NREAL, STAMP, MARK = (
    40,
    68,
    76,
    92,
    104,
    108,
    130,
    152,
    208,
)
OLD = {VERSION: bytes(4), MARK: bytes(8)}


def save(path, views=VIEWS, fields=(), extended=b"", label=None):
    """Write a file with mrcfile, and then put bytes at some offsets of its header."""
    with warnings.catch_warnings():
        # mrcfile 1.5 sets an array's dtype, which NumPy 2.5 deprecates.
        warnings.simplefilter("ignore", DeprecationWarning)
        with mrcfile.new(path, views, overwrite=True) as file:
            if label:
                file.add_label(label)
    content = bytearray(path.read_bytes())
    for offset, value in (dict(fields) | {EXTENDED: struct.pack("<i", len(extended))}).items():
        content[offset : offset + len(value)] = value
    path.write_bytes(content[:1024] + extended + content[1024:])
    return path


def check(scan, data=STACK, angles=ANGLES):
    assert_array_equal(scan.data, data)
    assert_allclose(scan.geometry.angles, angles)


@pytest.mark.parametrize("suffix", [".tlt", ".rawtlt"])
@pytest.mark.parametrize("dtype", ["<f4", ">f4", "<f2", ">i2", "<u2", "i1"])
def test_a_tilt_series(tmp_path, suffix, dtype):
    path = save(tmp_path / "a.st", VIEWS.astype(dtype))
    check(rl.read(path, ANGLES, slices=2), STACK[2])
    with pytest.raises(InputError, match=r"no a\.tlt or \.rawtlt"):
        rl.read(path)
    np.savetxt(path.with_suffix(suffix), DEGREES / 20, "%8.2f")
    check(rl.read(path), STACK, ANGLES / 20)
    check(rl.read(path, axes="view,bin,slice", counts=False), STACK.T, ANGLES / 20)
    with pytest.raises(InputError, match="max_bytes="):
        rl.read(path, max_bytes=3000)


@pytest.mark.parametrize(
    ("fields", "lowest"),
    [
        (OLD | {RANGE: struct.pack("<2f", 0, 246)}, 0),
        (OLD | {RANGE: bytes(8)}, 0),
        ({RANGE: struct.pack("<2f", 0, 246)}, 0),
        ({STAMP: b"IMOD" + bytes(4)}, 0),
        ({STAMP: b"IMOD\1\0\0\0", RANGE: bytes(8)}, -120),
        (OLD, -120),
        ({}, -120),
        ({RANGE: struct.pack("<2f", 0, -1)}, -120),
    ],
)
def test_bytes_are_signed_or_not(tmp_path, fields, lowest):
    stored = (6 * VIEWS + lowest).astype(int).astype("i1")
    path = save(tmp_path / "a.mrc", stored, fields)
    check(rl.read(path, ANGLES, counts=False), 6 * STACK + lowest)


@pytest.mark.parametrize("name", ["TS.mrc", "TS.ali", "TS_ali.mrc", "TS_preali.mrc"])
def test_an_aligned_stack_shares_the_list_of_the_raw_one(tmp_path, name):
    np.savetxt(tmp_path / "TS.rawtlt", DEGREES + 1)
    np.savetxt(tmp_path / "TS.tlt", DEGREES)
    check(rl.read(save(tmp_path / name)))


@pytest.mark.parametrize(("cell", "message"), [("", "no angle on line 4"), ("x", "line 4.*'x'")])
def test_a_fault_in_the_list_has_its_line(tmp_path, cell, message):
    (tmp_path / "a.tlt").write_text("\n".join(map(str, [*DEGREES[:3], cell, *DEGREES[4:]])))
    with pytest.raises(InputError, match=message):
        rl.read(save(tmp_path / "a.mrc"))


def records(size):
    """Return FEI's newer extended header, with the tilt at byte 100 of each record."""
    return b"".join(struct.pack("<i96xd", size, tilt).ljust(size, b"\0") for tilt in DEGREES)


@pytest.mark.parametrize(
    ("fields", "extended", "is_inverted"),
    [
        (
            OLD | {NREAL: b"\x20\0"},
            np.c_[DEGREES, np.ones((12, 31))].astype("<f4").tobytes(),
            False,
        ),
        ({TYPE: b"FEI1", VERSION: struct.pack("<i", 20140)}, records(768), True),
        ({TYPE: b"FEI2", VERSION: struct.pack("<i", 20140)}, records(888), True),
        ({TYPE: b"FEI2", VERSION: struct.pack("<i", 20141)}, records(888), False),
        ({TYPE: b"FEI1", VERSION: struct.pack("<i", 20140), STAMP: b"IMOD"}, records(768), False),
    ],
    ids=["old", "FEI1", "FEI2", "a later version", "rewritten by IMOD"],
)
def test_feis_tilts_and_direction(tmp_path, fields, extended, is_inverted):
    path = save(tmp_path / "a.mrc", VIEWS[:, ::-1] if is_inverted else VIEWS, fields, extended)
    check(rl.read(path))
    np.savetxt(tmp_path / "a.tlt", DEGREES + 1)
    check(rl.read(path), STACK, np.deg2rad(DEGREES + 1))


@pytest.mark.parametrize("extended", [records(900), records(768)[:-1], bytes(12 * 768)], ids=len)
def test_unusable_records_are_not_taken_for_tilts(tmp_path, extended):
    with pytest.raises(InputError, match="pass angles="):
        rl.read(save(tmp_path / "a.mrc", VIEWS, {TYPE: b"FEI1"}, extended))


def test_rows_that_run_down(tmp_path):
    path = save(tmp_path / "a.mrc", VIEWS[:, ::-1], {MAPR: struct.pack("<i", -2)})
    check(rl.read(path, ANGLES, slices=1), STACK[1])
    check(rl.read(path, ANGLES, axes="view,bin,slice", counts=False), STACK.T)


def test_a_tilt_axis_that_is_not_y(tmp_path):
    label = "Tilt axis angle = 85.3, binning = 1; NEWSTACK: Images copied, transformed"
    with pytest.warns(Caution, match="85.3°"):
        rl.read(save(tmp_path / "a_preali.mrc", label=label), ANGLES)
    check(rl.read(tmp_path / "a_preali.mrc", ANGLES, axes="view,slice,bin"))
    check(rl.read(save(tmp_path / "a_ali.mrc", label=label), ANGLES))
    check(rl.read(save(tmp_path / "b.mrc", label="Tilt axis angle = -179.5"), ANGLES))


@pytest.mark.parametrize(("cell", "metres"), [(16 * 2.5, 2.5e-10), (16, None), (0, None)])
def test_the_pixel_size(tmp_path, cell, metres):
    with ScanFile(save(tmp_path / "a.mrc", VIEWS, {CELL: struct.pack("<f", cell)}), ANGLES) as file:
        assert file.pixel_size == (metres and pytest.approx(metres, rel=1e-6, abs=0))
        assert file.geometry.bin_width == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda content: content[:-9], "cut short"),
        (lambda content: content[:500], "ends within its header"),
        (gzip.compress, "compressed; unpack it first, with gzip"),
    ],
)
def test_a_file_that_cannot_be_read_as_it_is(tmp_path, change, message):
    path = save(tmp_path / "a.mrc")
    path.write_bytes(change(path.read_bytes()))
    with pytest.raises(InputError, match=message):
        rl.read(path, ANGLES)
