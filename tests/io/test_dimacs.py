import math
import re

import pytest
from support.files import listed, read, stream

from fcore import FlowSolver, InputError, read_graph, read_network


def test_edges_keep_isolated_vertices_and_parallel_edges():
    graph = read_graph(stream("c hello\r\n\r\np edge 4 3\r\ne 1 2 5\r\nE 2 1 -6\r\n e 3 2 0\r\n"))
    assert graph.vertices == [1, 2, 3, 4]
    assert listed(graph) == [(1, 2, 5), (2, 1, -6), (3, 2, 0)]
    assert read("p col 2 1\ne 1 2\n") == [(1, 2, 1)]


def test_arcs_with_equal_reverses_are_edges():
    assert read("p sp 3 4\na 2 1 5\na 2 3 6\na 1 2 5\na 3 2 6\n") == [(2, 3, 6), (1, 2, 5)]
    one_way = "p sp 2 2\na 1 2 5\na 2 1 4\n"
    with pytest.raises(InputError, match=r"directed.*--directions"):
        read(one_way)
    assert read(one_way, directions="min") == [(1, 2, 4)]


def test_assignment():
    text = "p asn 4 3\nn 2\nn 4\na 2 1 7\na 4 3 8\na 4 1 1\n"
    graph = read_graph(stream(text))
    assert graph.bipartite
    assert graph.vertices == [2, 4, 1, 3]
    assert listed(graph) == [(2, 1, 7), (4, 3, 8), (4, 1, 1)]
    assert FlowSolver(read_network(stream(text))).solve().cost == 15


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("p edge 2 1\ne 1 3\n", "line 2: the vertex '3'"),
        ("p edge 2 1\ne 0 1\n", "line 2: the vertex '0'"),
        ("c\np edge 2 2\ne 1 2\n", "line 2: 2 edges are declared, but 1"),
        ("p edge 2 2\ne 1 2 4\ne 1 2\n", "line 3: expected"),
        ("p edge 2 1\nx 1 2\n", "line 2: expected"),
        ("p edge 2 1\ne 1 2\np edge 2 1\n", "line 3: expected"),
        ("p edge two 1\ne 1 2\n", "line 1: the count 'two'"),
        ("p edge 2 2\ne 1 2\ne 2 1\n", "--directions"),
        ("p asn 2 1\nn 1\na 2 1 3\n", "line 3: expected an arc from"),
        ("p max 2 1\nn 1 s\nn 2 t\na 1 2 3\n", "`fcore flow`"),
    ],
)
def test_faulty_graph(text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read(text)


def test_a_network_keeps_its_question():
    most = read_network(stream(f"p max 3 2\nn 3 t\nn 1 s\na 1 2 {2**32 + 5}\na 2 3 inf\n"))
    assert (most.source, most.sink, most.arcs) == (1, 3, ((1, 2), (2, 3)))
    assert FlowSolver(most).solve().value == 2**32 + 5
    cheapest = read_network(stream("p min 2 2\nn 1 5\nn 2 -5\na 1 2 0 9 1\na 1 2 2 9 10\n"))
    assert FlowSolver(cheapest).solve().cost == 3 * 1 + 2 * 10


@pytest.mark.parametrize(
    ("text", "value", "cost"),
    [
        ("from,to,capacity,cost\ns,m,4,1.5\nm,t,inf,2\n", 4, 14),
        ("Cost;Tail;Head;Cap;Lower\n1,5;s;m;4;0\n2;m;t;9;1\n", 4, 14),
        ("from,to,capacity\ns,m,2.5\nm,t,inf\n", 2.5, 0),
        ("p max 3 2\nn 1 s\nn 3 t\na 1 2 0.75\na 2 3 4\n", 0.75, 0),
        (f"to,cost,from,cap\nm,{10**30},s,1\nt,1,m,2\n", 1, 10**30 + 1),
        ("s m 4\nm t 3\n", 3, 0),
        ("from,to,capacity,Distance (km)\ns,m,4,2\nm,t,3,5\n", 3, 21),
        (f"u,v,capacity\ns,m,{2**53 + 1}\nm,t,{math.inf}\n", 2**53 + 1, 0),
    ],
)
def test_a_table_of_arcs(text, value, cost):
    network = read_network(stream(text))
    flow = FlowSolver(network, source=network.source or "s", sink=network.sink or "t").solve()
    assert (flow.value, flow.cost) == (value, cost)


def test_unnamed_columns_of_a_network_are_chosen():
    with pytest.raises(InputError, match="--capacity"):
        read_network(stream("s,t,4,2\n"))
    network = read_network(stream("s,t,4,2\n"), capacity=4, cost=3)
    assert FlowSolver(network, source="s", sink="t").solve().cost == 8


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("p min 2 1\na 1 2 3 2 1\n", "line 2: the lower bound '3' is above"),
        ("p min 2 1\nn 1 1\nn 1 2\na 1 2 0 2 1\n", "line 3: the vertex '1'"),
        ("p max 2 1\nn 1 s\nn 2 s\na 1 2 3\n", "line 3: expected one"),
        ("p max 2 1\nn 1 s\nn 2 t\na 1 2 -2\n", "line 4: the capacity '-2' is negative"),
        (",a,b,c\na,0,1,2\nb,0,0,3\nc,4,0,0\n", "this is a matrix"),
        ("from,to,cost,size\na,b,1,2\n", "numbers in 'size'"),
        ("u,v,capacity\na,b,1\nb,c,\n", "line 3: the capacity is missing"),
        ("p edge 2 1\ne 1 2\n", "undirected"),
    ],
)
def test_faulty_network(text, cause):
    with pytest.raises(InputError, match=cause):
        read_network(stream(text))
