"""Matrices and vectors as people save them."""

import codecs
import io

import numpy as np
import pytest
import scipy.io
from scipy import sparse

from restartlab.inputs import containers, text
from restartlab.inputs.arrays import ArrayReader
from restartlab.inputs.lists import dense
from restartlab.inputs.tables import split_table

M = np.array([[4.5, -1.25], [-1.25, 1300.0]])
CLEAN = "4.5,-1.25\n-1.25,1300\n"
MARKET = "%%MatrixMarket matrix coordinate real symmetric\n% a note\n2 2 3\n"
ARRAY = "%%MatrixMarket matrix array real symmetric\n2 2\n"


def octave(name, kind, body):
    return f"# Created by Octave 9.2.0\n# name: {name}\n# type: {kind}\n{body}\n\n\n"


SQUARE = "# rows: 2\n# columns: 2\n"
OCTAVE = octave("H", "matrix", SQUARE + " 4.5 -1.25\n -1.25 1300")
OCTAVE_START = octave("start", "matrix", "# rows: 3\n# columns: 1\n 1.5\n -2\n 30")


@pytest.fixture
def read(tmp_path):
    def read(content, kind="matrix", name="data.txt", suffix=""):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        label = "matrix" if kind == "matrix" else "x0"
        return dense(getattr(ArrayReader(), kind)(label, f"{path}{suffix}")).tolist()

    return read


def saved(write, *arguments, **options):
    buffer = io.BytesIO()
    write(buffer, *arguments, **options)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        "4,5;-1,25\r\n-1,25;1.300,0\r\n",
        "4.5;-1.25;\n-1.25;1300;",
        "4,5\t-1,25\r-1,25\t1\xa0300\r",
        "4,5  -1,25\n-1,25  1300\n",
        '"4,5","-1,25"\n"-1,25","1300"\n',
        '4.5,-1.25\n-1.25,"1,300"\n',
        "sep=;\n4,5;-1,25\n-1,25;1300\n",
        "  4.5D0   −1.25\n\n -1.25  +1.3e+3  # last\n",
        "# α; β\n% more\n9/2, -5/4\n,\n-1.25, 1300,,\n",
        "Hessian, run 3\n\nfirst,second\n" + CLEAN,
        "2x2 test matrix\n" + CLEAN,
        ",0,1\n0,4.5,-1.25\n1,-1.25,1300\n",
        "0,1\n" + CLEAN,
        '"","V1","V2"\n"1",4.5,-1.25\n"2",-1.25,1300\n',
        "name,u,v\nu,4.5,-1.25\nv,-1.25,1300\n",
        ",,4.5,-1.25\n,,-1.25,1300\n",
        "[[4.5, -1.25], [-1.25, 1300]]",
        "A = [4.5 -1.25;\n     -1.25 1300];\n",
        codecs.BOM_UTF8 + CLEAN.encode(),
        *(CLEAN.encode(encoding) for encoding in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        ("Größe;Maß\n4,5;-1,25\n-1,25;1300\n").encode("cp1252"),
        MARKET + "1 1 4.5\n2 1 -1.25\n2 2 1.3D+03\n",
        saved(scipy.io.mmwrite, M).decode().replace("\n", "\r\n").encode("utf-16"),
        saved(np.save, M),
        saved(np.savez, hessian=M, start=np.ones(2)),
        saved(sparse.save_npz, sparse.csr_array(M)),
        saved(scipy.io.savemat, {"A": M, "B": 2 * M}),
        saved(scipy.io.savemat, {"H": sparse.csc_array(M), "title": "ab"}, do_compression=True),
        saved(scipy.io.savemat, {"Problem": {"A": sparse.csc_array(M), "name": "test"}}),
        saved(scipy.io.savemat, {"Problem": M}),
        saved(scipy.io.savemat, {"data": {"n": 2, "model": {"H": M, "x": np.ones(2)}}}),
        saved(scipy.io.savemat, {"H": M}, format="4"),
        "A = [4.5, -1.25; -1.25, 1300];\n",
        "% my matrix\n" + ARRAY + "4.5\n-1.25\n\n1300",
        OCTAVE_START + OCTAVE + octave("title", "string", "# elements: 1\n# length: 3\n1 2"),
        octave("s", "scalar struct", "# ndims: 2\n 1 1\n# length: 1\n" + OCTAVE),
        octave("H", "sparse matrix", f"# nnz: 4\n{SQUARE}1 1 4.5\n2 1 -1.25\n1 2 -1.25\n2 2 1300"),
    ],
    ids=lambda content: repr(content[:30]),
)
def test_every_form_gives_the_clean_matrix(read, content):
    assert read(content) == M.tolist()


@pytest.mark.parametrize(
    "content",
    [
        "1.5,-2,30",
        "1.5\n-2\n30\n",
        "x0\n1,5\n-2\n30\n",
        "1,5;-2;30",
        'My start\r\n""\r\n1.5\r\n-2\r\n30\r\n',
        'Start\n""\n""\n1.5\n-2\n30\n',
        'start\n""\nx0\n1.5\n-2\n30\n',
        ",0\n0,1.5\n1,-2\n2,30\n",
        "k,x\n1,1.5\n2,-2\n3,30\n",
        "u\t1.5\nv\t-2\nw\t30\n",
        "0,1,2\n1.5,-2,30\n",
        OCTAVE + OCTAVE_START,
        saved(np.save, [[1.5], [-2], [30]]),
        saved(scipy.io.savemat, {"A": np.eye(3), "b": np.ones(3), "start": [1.5, -2, 30]}),
    ],
    ids=lambda content: repr(content[:30]),
)
def test_every_form_gives_the_clean_vector(read, content):
    assert read(content, "vector") == [1.5, -2, 30]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no rows of numbers"),
        ("1,2\n3\n", "ragged: line 2"),
        ("1,2,3\n4,5,6\n", "square"),
        ("1,2,3\n", "--eigenvalues"),
        ("1,,0\n0,1,0\n0,0,1\n", "line 1"),
        ("nan,0\n0,1\n", "line 1: 'nan'"),
        ("#N/A,0\n0,1\n", "line 1: '#N/A'"),
        ("1,(2)\n(2),9\n", r"'\(2\)'"),
        ("1,0\n0,1/2/2024\n", "line 2"),
        ("1,0\n0,1e-400\n", "too small"),
        ("1,5;0\n0;2.5\n", "both decimal points"),
        ("4\t1\n1\t3,000\n", "3,000 is ambiguous"),
        ("4;1\n1;3.125\n", "3.125 is ambiguous"),
        (b"\x00\x01\x00\x00\xff\x00\x07\x00\x00\x00", "not text"),
        (b"\xd0\xcf\x11\xe0", "workbook"),
        (b"MATLAB 7.3 MAT-file", "-v7"),
        (MARKET + "1 1 4,5\n2 1 1\n2 2 9\n", "'1 1 4,5'"),
        (MARKET + "1 1 4\n2 1 1\n1 2 1\n", "twice"),
        (MARKET + "1 1 4\n", "3 values expected, 1 found"),
        (ARRAY + "4\n1\n", "3 values expected, 2 found"),
        (ARRAY + "4\n1\n1\n9\n", "3 values expected, 4 found"),
        (ARRAY, "3 values expected, 0 found"),
        (ARRAY.replace("2 2", "2 3") + "4\n1\n9\n", "is 2×3"),
        (OCTAVE.replace(" 1300", ""), "4 values expected, 3 found"),
        (OCTAVE.replace("1300", "NA"), "'NA' is not a finite"),
        (OCTAVE + OCTAVE.replace("H", "K"), "H, K: choose one"),
        (octave("Z", "complex matrix", SQUARE + "(1,0) (0,0)\n(0,0) (1,0)"), "complex matrix.*-v7"),
        (octave("c", "cell", SQUARE + OCTAVE.replace("H", "<cell-element>")), "cell.*-v7"),
        (b"Octave-1-L\0\1", "Octave.*-v7"),
        (bytes(512) + b"\x89HDF\r\n\x1a\n", "HDF5.*-v7"),
        (saved(scipy.io.savemat, {"c": np.array([[M, "a"]], dtype=object)}), "the cell c"),
        ("a = [1, 2]\nb = [2, 9]\n", "holds a, b"),
        ("name,u,v\nu,4,1\nv,1,9\nTotal,5,10\n", "line 4: 'Total' is a row of totals"),
        (MARKET.replace("2 2 3", "9000000 9000000 1") + "1 1 1\n", "too large"),
        (saved(np.save, M)[:-8], "not a sound .npy"),
        (saved(np.save, np.array([[print]], dtype=object)), "Python objects"),
        (saved(np.savez, A=np.array([[print]], dtype=object)), "Python objects"),
        (saved(np.save, [["1"]]), "not numbers"),
        (saved(np.savez, P=M, Q=M), "P, Q: choose one"),
    ],
    ids=lambda value: repr(value[:24]),
)
def test_a_bad_file_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


@pytest.mark.parametrize("content", ["1,5\n2,25\n3,5\n", "1,234\n5,678\n"])
def test_a_column_that_reads_two_ways_is_refused(read, content):
    with pytest.raises(ValueError, match="ambiguous"):
        read(content, "vector")


def test_an_array_is_chosen_by_name(read):
    content = saved(scipy.io.savemat, {"P": np.eye(2), "Q": M}, format="4")
    assert read(content, name="old.mat", suffix=":Q") == M.tolist()


def test_sizes_are_limited(read, monkeypatch):
    monkeypatch.setattr(text, "MAX_TEXT_BYTES", 10)
    monkeypatch.setattr(containers, "MAX_ENTRIES", 3)
    for content in (
        CLEAN,
        saved(np.save, M),
        saved(np.savez, M),
        saved(scipy.io.savemat, {"A": M}),
    ):
        with pytest.raises(ValueError, match="too large"):
            read(content)


def test_what_is_left_out_is_told_and_digits_can_be_kept(tmp_path):
    (path := tmp_path / "x.csv").write_text("start\n0,1000000000000000000001\n7\n")
    reader = ArrayReader(exact=True)
    assert list(reader.vector("x0", str(path))) == ["0.1000000000000000000001", "7"]
    assert "line 1, 'start'" in reader.notes[0]


def test_a_table_of_parameters_keeps_its_lines_and_expressions():
    rows = split_table("table", "α;λ\n\n# a note\n2,5;1/(2*alpha)\n")
    assert list(rows) == [(1, ["α", "λ"]), (4, ["2.5", "1/(2*alpha)"])]


@pytest.mark.parametrize(
    ("kind", "body", "expected"),
    [
        ("double_range", "# base, limit, increment\n1 10 1", [*range(1, 11)]),
        ("range", "# base, limit, increment\n0.5 0 -0.25", [0.5, 0.25, 0]),
        ("double_range", "0 0.29999999999999999 0.10000000000000001", [0, 0.1, 0.2, 0.3]),
        ("int32 matrix", "# ndims: 2\n 1 3\n  7\n  8\n  9", [7, 8, 9]),
        ("scalar", "2.5", [2.5]),
    ],
)
def test_octaves_header_says_what_the_numbers_are(read, kind, body, expected):
    assert read(octave("e", kind, body), "vector") == expected


LONG = "1.2345678901234567890123"


@pytest.mark.parametrize(
    "content",
    [
        f"{LONG},0\n0,-0.1\n",
        f"{ARRAY}{LONG}\n0\n-0.1\n",
        MARKET.replace("2 2 3", "2 2 2") + f"2 2 -0.1\n1 1 {LONG}\n",
        octave("A", "matrix", f"{SQUARE}{LONG} 0\n0 -0.1"),
        octave("A", "diagonal matrix", f"{SQUARE}{LONG}\n-0.1"),
        octave("A", "sparse matrix", f"# nnz: 2\n{SQUARE}1 1 {LONG}\n2 2 -0.1"),
    ],
)
def test_every_text_format_can_keep_its_digits(read, tmp_path, content):
    assert read(content) == [[float(LONG), 0], [0, -0.1]]
    exact = ArrayReader(exact=True).matrix("matrix", str(tmp_path / "data.txt"))
    assert exact.tolist() == [[LONG, "0"], ["0", "-0.1"]]


def test_a_files_decimals_reach_mpmath(cli, tmp_path):
    (path := tmp_path / "a.mtx").write_text(ARRAY.replace("2 2", "1 1") + "1.23456789012\n")
    done = cli("simulate --alpha 3 --beta 0 --digits 30 --restarts 1 --format json --matrix", path)
    assert done.json["durations"] == ["2.06991930652310461081637831017"]


def test_the_heading_that_pandas_writes_is_named_where_it_cannot_be_an_entry(cli, tmp_path):
    (path := tmp_path / "v.csv").write_text("0\n1.5\n2.0\n")
    command = "simulate --alpha 3 --beta 0 --restarts 1"
    assert "header=False" in cli(f"{command} --eigenvalues", path).err
    assert "header=False" in cli(f"{command} --eigenvalues 1,2 --x0", path).err
    assert "header=False" in cli(f"{command} --function x^2+y^2 --x0", path).err
    assert cli(f"{command} --eigenvalues 1,2,3 --x0", path).status == 0
    assert cli(f"{command} --function x^2+y^2+z^2 --x0", path).status == 0


@pytest.mark.parametrize(
    ("content", "entries"),
    [
        ('"","x"\n"1",3\n"2",40\n', [3, 40]),
        ('"","x"\n"low",3\n"high",40\n', [3, 40]),
        ('"x"\n"low" 3,5\n"high" 40\n', [3.5, 40]),
        (",x\n3,5\n8,7\n", [5, 7]),
        ("Start, gemessen\n3,5\n8,7\n", [3.5, 8.7]),
    ],
)
def test_a_comma_after_a_row_label_is_no_decimal_mark(read, content, entries):
    """R saves a vector so, and pandas a selection from one."""
    assert read(content, "vector") == entries


def test_two_named_columns_are_not_one_with_decimal_commas(read):
    with pytest.raises(ValueError, match="one row or one column"):
        read("id,value\n3,5\n8,7\n", "vector")


def test_a_comment_between_numbers_is_noted_since_it_may_part_two_arrays(tmp_path):
    (path := tmp_path / "v.txt").write_text("# eigenvalues\n1\n4\n\n# x0\n2\n3\n")
    assert (reader := ArrayReader()).vector("x0", str(path)).tolist() == [1, 4, 2, 3]
    assert "comment on line 5" in reader.notes[0]
    path.write_text("# eigenvalues\n1  # slow\n4\n# the end\n")
    assert (reader := ArrayReader()).vector("x0", str(path)).tolist() == [1, 4]
    assert reader.notes == []


@pytest.mark.parametrize("entry", ['""', "about 1.5"])
def test_a_spoilt_first_entry_is_not_taken_for_more_heading(read, entry):
    with pytest.raises(ValueError, match="line 2"):
        read(f"x0\n{entry}\n-2.25\n3\n", "vector")


def test_an_empty_row_is_noted_above_the_numbers_and_refused_among_them(tmp_path):
    (path := tmp_path / "v.csv").write_text('""\n1\n4\n')
    assert (reader := ArrayReader()).vector("x0", str(path)).tolist() == [1, 4]
    assert "line 1 is read as an empty row" in reader.notes[0]
    path.write_text('My start\n1\n""\n4\n')
    with pytest.raises(ValueError, match="line 3: the entry is empty"):
        ArrayReader().vector("x0", str(path))
