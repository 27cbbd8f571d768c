import itertools

import pytest
from support.files import listed, read, stream

from fcore import InputError, read_graph

PAIRS = list(itertools.combinations(range(1, 5), 2))
POINTS = "NODE_COORD_SECTION\n2 3 4\n1 0 0\n3 -1.5 1e1\nEOF\n"


def instance(count, kind, rest):
    return (
        f"NAME : x\nTYPE: TSP\nCOMMENT:a: b\nDIMENSION : {count}\nEDGE_WEIGHT_TYPE:{kind}\n{rest}"
    )


@pytest.mark.parametrize("side", ["UPPER", "LOWER", "FULL"])
@pytest.mark.parametrize("diagonal", ["", "DIAG_"])
@pytest.mark.parametrize("order", ["ROW", "COL"])
def test_every_layout(side, diagonal, order):
    positions = list(itertools.product(range(1, 5), repeat=2))
    if order == "COL":
        positions = [(row, column) for column, row in positions]
    if side != "FULL":
        positions = [
            (row, column)
            for row, column in positions
            if (bool(diagonal) if row == column else (row < column) == (side == "UPPER"))
        ]
    layout = "FULL_MATRIX" if side == "FULL" else f"{side}_{diagonal}{order}"
    numbers = [str(10 * min(at) + max(at)) for at in positions]
    rest = (
        f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{numbers[0]}\n{' '.join(numbers[1:])}"
    )
    assert read(instance(4, "EXPLICIT", rest)) == [(u, v, 10 * u + v) for u, v in PAIRS]


@pytest.mark.parametrize(
    ("kind", "weights"),
    [
        ("EUC_2D", [5, 10, 8]),
        ("CEIL_2D", [5, 11, 8]),
        ("MAN_2D", [7, 12, 11]),
        ("MAX_2D", [4, 10, 6]),
        ("ATT", [2, 4, 3]),
    ],
)
def test_points_are_placed_by_their_numbers(kind, weights):
    graph = read_graph(stream(instance(3, kind, POINTS)))
    assert listed(graph) == [(1, 2, weights[0]), (1, 3, weights[1]), (2, 3, weights[2])]
    assert graph._coordinates.tolist() == [[0, 0], [3, 4], [-1.5, 10]]


def test_three_dimensions_and_the_globe():
    assert read(instance(2, "EUC_3D", "NODE_COORD_SECTION\n1 0 0 0\n2 1 2 2\n")) == [(1, 2, 3)]
    # One degree of the equator is 111.3 km, and TSPLIB adds one before it truncates.
    assert read(instance(2, "GEO", "NODE_COORD_SECTION\n1 0 0\n2 0 1.00\n")) == [(1, 2, 112)]


def test_listed_edges():
    edges = "EDGE_DATA_FORMAT: EDGE_LIST\nEDGE_DATA_SECTION\n2 1\n2 3\n-1\n"
    assert read("TYPE: HCP\nDIMENSION: 3\n" + edges) == [(2, 1, 1), (2, 3, 1)]
    assert read(instance(3, "EUC_2D", edges + POINTS)) == [(2, 1, 5), (2, 3, 8)]
    lists = "EDGE_DATA_FORMAT: ADJ_LIST\nEDGE_DATA_SECTION\n1 2 3 -1\n2 1 -1\n-1\n"
    assert read("DIMENSION: 3\n" + lists) == [(1, 2, 1), (1, 3, 1)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (instance(4, "EUC_2D", POINTS), "line 9: DIMENSION 4 needs 4 points"),
        (instance(3, "EUC_2D", POINTS.replace("1 0 0", "2 0 0")), "'2' is listed twice"),
        (instance(3, "EUC_2D", POINTS.replace("1 0 0", "1 0")), "line 8: expected a vertex"),
        (instance(3, "EUC_2D", POINTS.replace("1 0 0", "1 0 nan")), "line 8: the coordinate"),
        (instance(3, "XRAY1", POINTS), "EDGE_WEIGHT_TYPE must be"),
        (instance(3, "EUC_2D", ""), "NODE_COORD_SECTION is missing"),
        (
            instance(
                2, "EXPLICIT", "EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n0 1 2 0"
            ),
            "not symmetric",
        ),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_faulty_instance(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)
