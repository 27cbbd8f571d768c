import gzip
import io
import re

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from support.files import listed, read, stream
from support.soak import cases

from fcore import Graph, InputError, LimitError, read_graph

SCORES = [("ann", "p1", 1), ("ann", "p2", 2.5), ("bo", "p2", 0)]


def npy(array, **options):
    content = io.BytesIO()
    np.save(content, array, **options)
    return content.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        ",p1,p2\nann,1,2.5\nbo,,0\n",
        "reviewer,p1,p2\nann,1,2.5\nbo,NA,0\n",
        "Scores\n\n;p1;p2\r\nann;1;2,5\r\nbo;-;0\r\n",
        "p1 p2\nann 1 2.5\nbo inf 0\n",
        "Spring scores\n\tp1\tp2\nann\t1\t2.5\nbo\tx\t0\n",
        ",,p1,p2,\n,ann,1,2.5,\n,bo,,0,\n",
    ],
)
def test_score_matrix(text):
    graph = read_graph(stream(text))
    assert graph.bipartite
    assert listed(graph) == SCORES


@pytest.mark.parametrize(
    "header", ["worker,task a,task b,task c", ",u,v,w", "who,cook,wash,dry", "name,maths,art"]
)
def test_whole_scores_are_not_taken_for_labels(header):
    names = header.split(",")[1:]
    text = "\n".join([header, "ann" + ",1" * len(names), "bo" + ",2" * len(names)])
    assert read(text) == [
        (who, name, score) for who, score in [("ann", 1), ("bo", 2)] for name in names
    ]


def test_score_matrix_with_numbers_for_labels():
    assert read(",0,1\n0,5,6\n1,7,8\n", bipartite=True) == [
        (0, 0, 5),
        (0, 1, 6),
        (1, 0, 7),
        (1, 1, 8),
    ]
    assert read("worker,7,8,9\nann,1,2,3\n") == [("ann", 7, 1), ("ann", 8, 2), ("ann", 9, 3)]
    assert read("0.5,1.5\n2.5,3.5\n0.1,7\n")[-1] == (2, 1, 7)
    assert read("1,2,3\n4,5,6\n", format="matrix")[-1] == (1, 2, 6)
    assert read(f",a,b\nx,{2**62 + 1},\n") == [("x", "a", 2**62 + 1)]


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\n",
        "km,a,b,c\na,-,1,2\nb,,-,3\nc,,,-\n",
        ",c,a,b\na,2,0,1\nb,3,1,0\nc,0,2,3\n",
    ],
)
def test_the_same_labels_on_both_sides_are_one_set(text):
    assert read(text) == [("a", "b", 1), ("a", "c", 2), ("b", "c", 3)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",a,b\na,0,1\nb,2,0\n", "--bipartite"),
        ("name,t,u,v\nann,1,2,3\nbo,3,4,5\n", "--format matrix"),
        (",p,q,r\nann,1,2,3\nbo,3,4\n", "line 3: expected a label and 3 entries"),
        (",p,q,r\nann,1,2,3\nbo,3,4,five\n", "line 3: the entry 'five'"),
        (",p,q\nann,1,2\nbo,3,4\nTotal,4,6\n", "line 4: the last row 'Total' looks like totals"),
        (",p,q\nann,1,two\nbo,3,4\n", "line 2: the entry 'two'"),
        (",p,q,r\nann,1,2,3\nann,3,4,5\n", "line 3: the row label 'ann' occurs twice"),
    ],
)
def test_faulty_score_matrix(text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read(text)


def test_npy_that_looks_like_edges_gets_a_note(caplog):
    assert len(read(npy(np.array([[0, 1], [1, 2], [2, 3]])))) == 6
    assert "read as a matrix" in caplog.text


def test_npy():
    scores = np.asfortranarray(np.arange(6, dtype=">i2").reshape(2, 3))
    expected = listed(Graph.from_biadjacency(scores))
    assert read(npy(scores)) == read(gzip.compress(npy(scores))) == expected
    square = np.array([[9, 1, np.inf], [1, 9, 0], [np.inf, 0, 9]])
    assert read(npy(square)) == [(0, 1, 1), (1, 2, 0)]
    assert len(read(npy(square), loops=True)) == 5


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (npy(np.array([[{}]], object), allow_pickle=True), "pickled"),
        (npy(np.zeros(3)), "shape"),
        (npy(np.zeros((2, 2), complex)), "complex"),
        (npy(np.zeros((2, 3)))[:-1], "48 bytes"),
        (npy(np.array([[1, np.nan, 2]])), r"\(0, 1\) is NaN"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faulty_npy(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_matrix_market_agrees_with_scipy():
    for seed in cases(60):
        rng = np.random.default_rng(seed)
        symmetry = ["general", "symmetric", "skew-symmetric"][seed % 3]
        height = int(rng.integers(2, 7))
        matrix = (
            rng.integers(-3, 4, (height, height + (symmetry == "general"))) * [1, 0.25][seed % 2]
        )
        if symmetry != "general":
            matrix = matrix + matrix.T * (1 if symmetry == "symmetric" else -1)
        content = io.BytesIO()
        given = scipy.sparse.coo_matrix(matrix) if rng.random() < 0.5 else matrix
        scipy.io.mmwrite(content, given, symmetry=symmetry)
        found = np.zeros(matrix.shape)
        for row, column, value in read(content.getvalue(), bipartite=True):
            found[row - 1, column - 1] = value
        assert (found == matrix).all(), seed


def market(kind, *lines):
    return "\n".join([f"%%MatrixMarket matrix {kind}", *lines])


def test_matrix_market_as_a_graph():
    lines = ["% a remark", "3 3 3", "1 1 7", "", "2 1 0", f"3 2 {2**62 + 1}"]
    expected = [(1, 2, 0), (2, 3, 2**62 + 1)]
    assert read(market("coordinate integer symmetric", *lines)) == expected
    assert read(market("coordinate pattern general", "2 2 2", "1 2", "2 1")) == [(1, 2, 1)]
    directed = market("coordinate real general", "3 3 2", "1 2 4", "3 2 5")
    with pytest.raises(InputError, match="not symmetric"):
        read(directed)
    assert read(directed, directions="keep") == [(1, 2, 4), (3, 2, 5)]


@pytest.mark.parametrize(
    ("kind", "lines", "cause"),
    [
        ("coordinate real general", ["2 2 1", "1 2 3,5"], "line 3: the entry '3,5'"),
        ("coordinate real general", ["2 2 1", "1 2 3 4"], "line 3: expected 3 fields"),
        ("coordinate real general", ["2 2 1", "1 3 3"], "line 3: the column '3'"),
        ("coordinate real general", ["2 2 2", "1 2 3"], "line 2: 2 entries are declared"),
        ("coordinate integer general", ["2 2 1", "1 2 1.5"], "line 3: the entry '1.5'"),
        ("coordinate real symmetric", ["2 2 2", "2 1 1", "1 2 1"], "line 4: expected each"),
        ("coordinate complex general", ["2 2 1", "1 2 1 1"], "line 1: a complex"),
    ],
)
def test_faulty_matrix_market(kind, lines, cause):
    with pytest.raises(InputError, match=cause):
        read(market(kind, *lines))


def test_a_huge_shape_is_refused():
    with pytest.raises(LimitError):
        read(npy(np.zeros((0, 10**12))))
    with pytest.raises(LimitError):
        read(market("array real general", "1000000 1000000", "1"))
