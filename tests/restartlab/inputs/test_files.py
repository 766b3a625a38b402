"""Matrices and vectors as people save them."""

import codecs
import io

import numpy as np
import pytest
import scipy.io
from scipy import sparse

from restartlab.inputs import containers, text
from restartlab.inputs.arrays import ArrayReader
from restartlab.inputs.tables import split_table
from restartlab.inputs.vectors import dense

M = np.array([[4.5, -1.25], [-1.25, 1300.0]])
CLEAN = "4.5,-1.25\n-1.25,1300\n"
MARKET = "%%MatrixMarket matrix coordinate real symmetric\n% a note\n2 2 3\n"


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
        ",0\n0,1.5\n1,-2\n2,30\n",
        "k,x\n1,1.5\n2,-2\n3,30\n",
        "u\t1.5\nv\t-2\nw\t30\n",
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
        (MARKET + "1 1 4\n", "not a sound Matrix Market"),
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


@pytest.mark.parametrize("given", ["1.5,-2,1/6", "[1.5, -2, 1/6]", "1.5 -2 1/6", "1,5;-2;1/6"])
def test_a_list_on_the_command_line(given):
    assert list(ArrayReader().vector("x0", given)) == ["1.5", "-2", "1/6"]


def test_a_table_of_parameters_keeps_its_lines_and_expressions():
    rows = split_table("table", "α;λ\n\n# a note\n2,5;1/(2*alpha)\n")
    assert list(rows) == [(1, ["α", "λ"]), (4, ["2.5", "1/(2*alpha)"])]
