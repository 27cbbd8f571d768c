import math
import pickle

import numpy as np
import pandas as pd
import pytest

from fcore import InputError, LimitError, Network, convex

ARCS = [("s", "a"), ("a", "t")]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"capacity": [1, -0.5]}, r"capacity at arc 1 \('a', 't'\) is -0.5"),
        ({"capacity": -1}, "capacity is -1"),
        ({"capacity": [1, 2, 3]}, "one number or 2 numbers"),
        ({"capacity": [1, math.nan]}, "arc 1 .* NaN"),
        ({"cost": [math.nan, 1]}, "arc 0 .* NaN"),
        ({"cost": [1, math.inf]}, "arc 1 .* not a finite number"),
        ({"cost": [1, "2"]}, "arc 1 .* not a number"),
        ({"lower": math.inf}, "must be finite"),
        ({"lower": [0, 3], "capacity": 2}, "arc 1 .* lower bound 3, above its capacity 2"),
        ({"lower": 3, "cost": convex([1, 2])}, "arc 0 .* lower bound 3, above its capacity 2"),
        ({"vertex_lower": {"a": 2}, "vertex_capacity": 1}, "vertex 'a' has the lower bound 2"),
        ({"vertex_capacity": {"b": 1}}, "vertex_capacity names 'b'"),
        ({"vertex_capacity": {"a": -1.5}}, "vertex 'a' is -1.5"),
        ({"cost": [1, convex([3, 2])]}, r"arc 1 \('a', 't'\) is not convex.*from 3 to 2"),
        ({"cost": convex([[1, 2], [2, 1]])}, "arc 1 .* not convex"),
        ({"cost": convex([[1, 2]])}, "1 rows does not fit 2 arcs"),
        ({"cost": [convex([1, 2])]}, "must have 2 entries"),
        ({"cost": [0, convex([1, 2], math.inf)]}, "arc 1 .* piece 0, is infinite"),
        ({"cost": [0, convex([1, 2], [1, -0.5])]}, "arc 1 .* piece 1, is -0.5"),
        ({"cost": [0, convex([1, math.nan])]}, "arc 1 .* piece 1, is NaN"),
        ({"signs": [(1, -1), (1, 0)]}, r"signs at arc 1 .* \(1, 0\)"),
        ({"signs": [1, -1]}, "signs must have shape"),
        ({"source": "s"}, "sink is missing"),
        ({"source": "s", "sink": "s"}, "must differ"),
        ({"source": "s", "sink": "z"}, "sink names 'z'"),
        ({"source": "s", "sink": "t", "supply": {}}, "not both"),
        ({"supply": {"s": math.nan}}, "supply at vertex 's' is NaN"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(InputError, match=message):
        Network(ARCS, **options)


@pytest.mark.parametrize("arguments", [([],), (3,), ([1, 2], [1, 2, 3])])
def test_bad_convex_shape(arguments):
    with pytest.raises(InputError):
        convex(*arguments)


@pytest.mark.parametrize("huge", [2**63 - 1, 1e300, [1, 2**70], np.array([2**62, 1])])
def test_a_huge_capacity_is_not_taken_for_infinity(huge):
    with pytest.raises(LimitError, match=r"math\.inf"):
        Network(ARCS, capacity=huge)


def test_pieces_end_at_the_capacity():
    network = Network(ARCS, capacity=[4, 9], cost=[convex([1, 2, 3], [3, 2, math.inf]), 7])
    arcs, start, stop = network._pieces()
    assert arcs.tolist() == [0, 0, 0, 1]
    assert (start.tolist(), stop.tolist()) == ([0, 3, 4, 0], [3, 4, 4, 9])


def test_long_pieces_on_many_arcs_do_not_overflow():
    network = Network([(0, 1)] * 20, cost=convex([1, 2], 2**60))
    assert network._pieces().stop.tolist() == [2**60, 2**61] * 20


def test_inputs_are_copied():
    table = pd.DataFrame({"tail": [0, 1], "head": [1, 2], "room": [3.0, math.inf]})
    cost = np.array([5, 6], np.uint8)
    network = Network(table[["tail", "head"]], capacity=table["room"], cost=cost)
    cost[0] = 9
    assert network.arcs == ((0, 1), (1, 2))
    assert network._cost.tolist() == [5, 6]


def test_a_series_indexed_from_zero_is_never_misread():
    def supply(series, vertices):
        return Network([], vertices=vertices, supply=series).supply.tolist()

    series = pd.Series([3, -1, -2])
    assert supply(series, 3) == supply(series, [1, 2, 3]) == [3, -1, -2]
    assert supply(series, 4) == [3, -1, -2, 0]
    assert supply(series.rename_axis("vertex"), [2, 0, 1]) == [-2, 3, -1]
    with pytest.raises(InputError, match="labels or row numbers"):
        supply(series, [2, 0, 1])


def test_a_series_is_read_by_label():
    network = Network(ARCS, supply=pd.Series({"t": -2, "s": 2}))
    assert network.supply.tolist() == [2, 0, -2]


def test_pickle_keeps_the_question_and_omits_defaults():
    arcs = np.random.default_rng(0).integers(0, 100, (5000, 2))
    pickled = pickle.dumps(Network(arcs, source=3, sink=4))
    copy = pickle.loads(pickled)
    assert len(pickled) < 8 * len(arcs) + 1500
    assert (copy.source, copy.sink, copy.supply) == (3, 4, None)
    assert np.array_equal(copy.arcs, arcs)
