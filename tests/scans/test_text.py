import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal

import radonlib as rl
from radonlib.scans._reading.scan_file import read_numbers

TABLE = np.array([[0, 1.5, -2.25, 0.125], [3e-7, 10, 0.5, 7], [1234.5, 0, 0.75, -1]])
ANGLES = [0, 1, 2]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1250"]
# The delimiter, and the decimal mark.
DIALECTS = [
    (",", "."),
    (", ", "."),
    ("\t", "."),
    ("   ", "."),
    (";", "."),
    (";", ","),
    ("\t", ","),
    (" ", ","),
]
TITLES = ["", "Zähne, 20 µm; 180°\n", "# a comment\n", "Scan 7\nTaken in 2024, by day\n\n"]


def write(
    path, table=TABLE, encoding="utf-8", dialect=(",", "."), title="", ending="\n", gaps=False
):
    delimiter, mark = dialect
    rows = [delimiter.join(str(x).replace(".", mark) for x in row) for row in table.tolist()]
    empty = "\n\n" + delimiter * (table.shape[1] - 1) + "\n"
    text = title + (empty if gaps else "\n").join(rows) + (empty if gaps else "")
    path.write_bytes(text.replace("\n", ending).encode(encoding))
    return path


def parse(tmp_path, text, angles=(0, 1), **options):
    (tmp_path / "scan.txt").write_text(text, "utf-8")
    return rl.read(tmp_path / "scan.txt", angles, **options)


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("dialect", DIALECTS, ids=repr)
def test_every_form_alone_and_combined(tmp_path, encoding, dialect):
    for title, ending, gaps in itertools.product(TITLES, ["\n", "\r\n", "\r"], [False, True]):
        path = write(tmp_path / "SCAN.CSV", TABLE, encoding, dialect, title, ending, gaps)
        assert_array_equal(rl.read(path, ANGLES).data, TABLE, err_msg=repr(path.read_bytes()))


@given(
    table=arrays(
        float, st.tuples(st.integers(2, 4), st.integers(2, 6)), elements=st.floats(-1e9, 1e9)
    ),
    dialect=st.sampled_from(DIALECTS),
)
def test_any_numbers_survive(tmp_path_factory, table, dialect):
    path = write(tmp_path_factory.mktemp("text") / "scan", table, dialect=dialect)
    assert_array_equal(rl.read(path, np.arange(len(table)), decimal=dialect[1]).data, table)


@pytest.mark.parametrize(
    "text",
    [
        "a,b,c\n1.5,-2,3\n4,5,6\n",
        '"1,5","-2","3"\n"4","5","6"\n',
        "1.5;−2;3;\n4;5;6;\n",
        "sep=;\n1,5;-2;3\n4;5;6\n",
        " +1.5E0  -2.  3\n 4  5  6 ",
    ],
)
def test_spreadsheet_habits(tmp_path, text):
    assert_array_equal(parse(tmp_path, text).data, [[1.5, -2, 3], [4, 5, 6]])


def test_a_data_frames_numbering_is_not_data(tmp_path):
    table = np.random.default_rng(0).normal(size=(6, 5))
    rows = [f"{k}," + ",".join(map(str, row)) for k, row in enumerate(table)]
    scan = parse(tmp_path, ",0,1,2,3,4\n" + "\n".join(rows), np.arange(6))
    assert_array_equal(scan.data, table)


def test_a_column_of_angles(tmp_path):
    scan = parse(tmp_path, "Angle (°);a;b\n0;1;2\n22,5;3;4\n", None)
    assert_array_equal(scan.data, [[1, 2], [3, 4]])
    assert_allclose(scan.geometry.angles, [0, np.pi / 8])


def test_the_decimal_option_settles_thousands(tmp_path):
    text = "1,234;5\n6;7,500\n"
    assert parse(tmp_path, text, decimal=",").data[0, 0] == 1.234
    assert parse(tmp_path, text, decimal=".").data[0, 0] == 1234
    assert parse(tmp_path, "1\u202f234,5;5\n6;7\n").data[0, 0] == 1234.5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,234;5\n6;7,500\n", "line 1.*'1,234'.*decimal="),
        ("1,2,3\n4,5,6\n7,8\n", "line 3 has 2 values, but line 1 has 3"),
        ("1,2,3\n4,,6\n", "line 2, column 2 holds ''"),
        ("1,2,3\n4,five,6\n", "line 2, column 2 holds 'five'"),
        ("1,x,3\n4,5,6\n7,8,9\n", "line 1, column 2 holds 'x'"),
        ("1;2,5\n4;5.5\n", "line 2, column 2"),
        ("#DIV/0!,2,3\n4,5,6\n7,8,9\n", "line 1, column 1 holds '#DIV/0!'"),
        ("1,2,3\n#N/A,5,6\n7,8,9\n", "line 2, column 1 holds '#N/A'"),
        ("a,b,c\n1,2,\n4,5,\n", "'c', has a heading but no values"),
        ("1,2,3\n4,nan,6\n", "nan at index"),
        ("".join(f"{30 * k},1,{k % 2}\n" for k in range(6)), "first column only rises"),
        ("Dear reader,\nthere are no numbers here.\n", "text, but has no row"),
        ("angle,bin0,bin1\n", "text, but has no row"),
        ("angle,0,1,2,3\n", "text, but has no row"),
        ("\0\1\2\3binary\4\5", "none of NumPy"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(tmp_path, text, message):
    with pytest.raises(ValueError, match=f"scan.txt.*{message}"):
        parse(tmp_path, text)


VIEWS = np.random.default_rng(0).random((14, 6)).round(4)
DEGREES = (12 * np.arange(14) + np.random.default_rng(1).normal(0, 0.5, 14)).round(2)


def as_text(*columns, delimiter=","):
    return "\n".join(delimiter.join(map(str, row)) for row in np.column_stack(columns).tolist())


@pytest.mark.parametrize(
    "text",
    [
        "rotation_angle,a,b,c,d,e,f\n" + as_text(DEGREES, VIEWS),
        "# angle,a,b,c,d,e,f\n" + as_text(DEGREES, VIEWS),
        "Angle (deg) a b c d e f\n" + as_text(DEGREES, VIEWS, delimiter=" "),
        "a,b,c,d,e,f,theta [rad]\n" + as_text(VIEWS, np.deg2rad(DEGREES)),
        ",angle,0,1,2,3,4,5\n" + as_text(np.arange(14), DEGREES, VIEWS),
    ],
    ids=["underscore", "comment", "spaces", "last", "after an index"],
)
def test_the_angles_are_found_by_their_heading(tmp_path, text):
    scan = parse(tmp_path, text, None)
    assert_array_equal(scan.data, VIEWS)
    assert_allclose(scan.geometry.angles, np.deg2rad(DEGREES))


def test_labels_never_become_data(tmp_path):
    angles, positions = np.deg2rad(DEGREES), "-2.5,-1.5,-0.5,0.5,1.5,2.5\n"
    for text in (positions + as_text(VIEWS), f",{positions}" + as_text(DEGREES, VIEWS)):
        assert_array_equal(parse(tmp_path, text, angles).data, VIEWS)
    for columns in ((DEGREES, VIEWS), (DEGREES[::-1], VIEWS), (VIEWS, DEGREES)):
        with pytest.raises(ValueError, match="column only rises or falls"):
            parse(tmp_path, as_text(*columns), angles)


@pytest.mark.parametrize("name", ["bin{}", "Pixel {} (a.u.)", "{}"])
def test_columns_are_ordered_by_their_numbers(tmp_path, name):
    table, order = np.random.default_rng(0).random((2, 12)), sorted(range(12), key=str)
    text = ",".join(map(name.format, order)) + "\n" + as_text(table[:, order])
    assert_array_equal(parse(tmp_path, text).data, table)


@pytest.mark.parametrize(
    "text",
    [
        "angle,a,b,notes\ndeg,a.u.,a.u.,\n0,1,2,\n3,3,4,door opened\n",
        "angle,a,b,notes\ndeg,1,1,\n0,1,2,angle reset, twice\n3,3,4,7\n",
        "angle;a;b;notes\n[°];;;\n0;1;2;\n3;3;4;\n",
        "who,rotation,a,b\n,deg,counts,counts\nAnn,0,1,2\nBo,3,3,4\n",
        "angle a b comment\n(deg) (a.u.) (a.u.)\n0 1 2 the door was left open again\n3 3 4\n",
        "angle (deg),a,status,b\n0,1,ok,2\n3,3,late,4\n",
    ],
)
def test_units_and_notes(tmp_path, text):
    scan = parse(tmp_path, text, None)
    assert_array_equal(scan.data, [[1, 2], [3, 4]])
    assert_allclose(scan.geometry.angles, np.deg2rad([0, 3]))


def test_a_column_that_is_no_bin(tmp_path):
    assert_array_equal(
        parse(tmp_path, "b0,b1,b2,temp\n1,2,3,9\n4,5,6,9").data, [[1, 2, 3], [4, 5, 6]]
    )
    with pytest.raises(ValueError, match="'#N/A'"):
        parse(tmp_path, "a,b,c\n1,2,#N/A\n4,5,#N/A\n")


@pytest.mark.parametrize(
    ("text", "units"),
    [
        ("0,0\n1,1.5\n2,3\n", None),
        ("0\t1\n1.5\t2\n3\t3\n", None),
        ("time,angle (rad)\n7,0\n9,1.5\n14,3\n", "rad"),
        ("index;angle\n;deg\n1;0\n2;1,5\n3;3\n", "deg"),
        ("a.tif 0\nb.tif 1.5\nc.tif 3\n", None),
    ],
)
def test_a_log_of_angles(tmp_path, text, units):
    (tmp_path / "log").write_text(text)
    values, contents = read_numbers(tmp_path / "log", "angles")
    assert (values.ravel().tolist(), contents.data.units) == ([0, 1.5, 3], units)


def test_decimal_commas_are_not_a_log(tmp_path):
    (tmp_path / "log").write_text("0,02\n1,01\n2,03\n")
    with pytest.raises(ValueError, match="decimal="):
        read_numbers(tmp_path / "log", "angles")
    assert read_numbers(tmp_path / "log", "angles", ",")[0].ravel().tolist() == [0.02, 1.01, 2.03]
