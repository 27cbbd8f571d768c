"""Tables that more than one reading fits, and what is said about the one that is taken."""

import json
import logging
import math
import random
import re

import pytest
from support.files import fcore, read, solved, stream

from fcore import InputError, read_graph, read_network
from fcore.io.vertices import read_degrees, read_supplies
from fcore.model.labels import Labels

PAIRS = [("a", "b", 1), ("a", "c", 5), ("b", "c", 7)]
NUMBERED = [(0, 1, 1), (0, 2, 5), (1, 2, 7)]


def unordered(edges):
    return sorted((*sorted(edge[:2]), edge[2]) for edge in edges)


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("a,b,c\n0,1,5\n1,0,7\n5,7,0\n", PAIRS),
        ("a,0,1,5\nb,1,0,7\nc,5,7,0\n", PAIRS),
        (",name,a,b,c\n0,a,0,1,5\n1,b,1,0,7\n2,c,5,7,0\n", PAIRS),
        ("a,b,c,name\n0,1,5,a\n1,0,7,b\n5,7,0,c\n", PAIRS),
        (
            "  1 2 3\n2 4\n3 5 6\n4 7 8 9\n",
            [(1, 2, 4), (1, 3, 5), (1, 4, 7), (2, 3, 6), (2, 4, 8), (3, 4, 9)],
        ),
        (",b,c\na,1,5\nb,,7\n", PAIRS),
        (",a,b,c\na,0\nb,1,0\nc,5,7,0\n", PAIRS),
        ('"","X1","X2"\n"1",0,4\n"2",4,0\n', [(1, 2, 4)]),
        (",p,q\nann,NA,NA\nbo,1,NA\ncy,2,3\n", [("bo", "p", 1), ("cy", "p", 2), ("cy", "q", 3)]),
        ("Distances, 2024\n,a,b,c\na,0,1,5\nb,1,0,7\nc,5,7,0\n", PAIRS),
        ("0,1,5\n1,0,7\n5,7,0\n", NUMBERED),
        ("-,1,5\n1,-,7\n5,7,-\n", NUMBERED),
        (",1.0,5.0\n,,7.0\n,,\n", NUMBERED),
        (
            "1,,,,\n2,4.5,,,\n3,7.5,6.5,,\n4,1.5,8.5,3.5,\n",
            [(1, 2, 4.5), (1, 3, 7.5), (1, 4, 1.5), (2, 3, 6.5), (2, 4, 8.5), (3, 4, 3.5)],
        ),
        ("1 2 3\n2 3 4\n3 4 5\n", [(1, 2, 3), (2, 3, 4), (3, 4, 5)]),
        ("0,1,2\n1,2,3\n2,3,4\n", [(0, 1, 2), (1, 2, 3), (2, 3, 4)]),
        ("0,1,2\n0,1,1.0\n0,2,5.0\n1,2,7.0\n", NUMBERED),
        (",,0\na,b,1\na,c,5\nb,c,7\n", PAIRS),
        ("9 8\n" + "".join(f"1 {v}\n" for v in range(2, 10)), [(1, v, 1) for v in range(2, 10)]),
        ("1.5,a,b\n2.5,b,c\n", [("a", "b", 1.5), ("b", "c", 2.5)]),
        ("from,to,2024\na,b,1\na,c,5\nb,c,7\n", PAIRS),
        (
            "source,target,5\nsource,a,1\na,target,2\n",
            [("a", "source", 1), ("a", "target", 2), ("source", "target", 5)],
        ),
        ("u,v,w\n2,x,1\ny,2.0,3\n", [("2", "x", 1), ("2", "y", 3)]),
        ("u,v\nann,张\n", [("ann", "张", 1)]),
        (",a,b,3\n", [("a", "b", 3)]),
        ("u,v,w\n1.1,1.10,1\n", [("1.1", "1.10", 1)]),
    ],
)
def test_the_content_decides(text, edges):
    assert unordered(read(text)) == edges


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("4,1,3\n2,0,5\n3,2,2\n", {"bipartite": True}),
        ("Spieler,Gegner\nAnn,Bo\nBo,Cy\nCy,Di\nDi,Ann\nAnn,Cy\nEd,Bo\n", {}),
    ],
)
def test_a_tie_gives_the_option_for_each_reading(text, options):
    with pytest.raises(InputError, match="more than one way") as refusal:
        read(text, **options)
    advice = re.findall(r"give (--[^(;]*)", str(refusal.value))
    command = "assign - --max --largest" if options else "match - --max"
    counts = {solved(f"{command} {flags}", stdin=text)["input"]["edges"] for flags in advice}
    assert len(counts) == len(advice) > 1


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("68,70,60\n46,68,57\n89,37,30\n96,67,35\n", {}),
        ("wer,1,2,3\nEva,8,5,2\nPia,3,5,8\nOla,1,5,7\nCy,9,7,3\nBo,4,3,1\n", {"bipartite": True}),
        ("0,9,5,2\n1,6,2,1\n2,7,2,7\n3,3,5,2\n", {"bipartite": True}),
        (",origen,destino,n\n0,1,0,9\n1,2,0,37\n2,3,2,-17\n3,4,0,40\n", {}),
        ("0,1,2\n5,7,9\n2,6,7\n1,3,9\n7,3,8\n", {"bipartite": True}),
        ("0,1,2\n" + "".join(f"{v},{v // 2},{v % 9 + 1}\n" for v in range(2, 20)), {}),
    ],
)
def test_integers_that_fit_two_readings_are_refused(text, options):
    with pytest.raises(InputError, match=r"more than one way.*give .*; or .*give "):
        read(text, **options)


@pytest.mark.parametrize("height", [3, 5])
def test_large_numbers_that_would_make_no_two_edges_meet_are_a_matrix(height):
    rows = ["7676 4365 6704", "2833 6664 5411", "6638 2220 8703", "5983 1962 847", "459 4720 6786"]
    edges = read("\n".join(rows[:height]), bipartite=True)
    assert (len(edges), edges[1]) == (3 * height, (0, 1, 4365))


def test_a_tree_listed_by_its_children_has_no_index():
    parents, weights = [1, 1, 2, 4, 3, 3, 7, 5, 2, 9], [8, 44, 13, 41, 41, 42, 30, 26, 15, 33]
    rows = list(zip(range(2, 12), parents, weights, strict=True))
    assert read("".join(f"{u},{v},{w}\n" for u, v, w in rows)) == rows


def test_a_first_row_0_1_is_an_edge_with_a_note_if_the_list_is_long(caplog):
    rows = [f"{v},{v + 1}\n" for v in range(20)]
    assert len(read("".join(rows[:6]))) == 6
    assert "--header" not in caplog.text
    assert len(read("".join(rows))) == 20
    assert "--header" in caplog.text


def test_a_corner_that_is_unlike_the_labels_shows_a_header():
    text = "wer,1,2,3,4\nEva,8,5,2,7\nPia,3,5,8,1\nOla,1,5,7,4\nCy,9,7,3,6\nBo,4,3,1,9\n"
    assert read(text, bipartite=True)[:3] == [("Eva", 1, 8), ("Eva", 2, 5), ("Eva", 3, 2)]


@pytest.mark.parametrize(
    "text",
    [",a,b,c,d\n", ",a,b", '"","a","b","c"\n', ";1;2;3\n", "Costs\n,0,1,2,3\n", "\ta\tb\tc\n"],
)
def test_the_header_of_a_matrix_alone_is_refused(text):
    with pytest.raises(InputError, match="no rows below"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "name,x,y\na,0,1\nb,5,2\nc,3,9\nd,7,7\ne,1,4\n",
        "name,rating\nann,1510\nbo,1720\ncy,1405\n",
        "name,age,height\n" + "".join(f"p{i},{20 + 7 * i % 30},{150 + 3 * i}\n" for i in range(9)),
        "Latitude,Longitude\n59.91,10.75\n60.39,5.32\n",
        "".join(f"{math.sin(i)} {math.cos(3 * i)}\n" for i in range(1, 11)),
        "id,age,income\n"
        + "".join(f"p{i},{20 + 7 * i % 30},{9001 + 811 * i}\n" for i in range(12)),
    ],
)
def test_points_are_refused_with_advice(text):
    with pytest.raises(InputError, match="--points"):
        read(text)


@pytest.mark.parametrize("bipartite", [False, True])
def test_a_few_ratings_among_many_ids_keep_their_order(bipartite):
    rng = random.Random(0)
    ratings = [(rng.randint(1, 900), rng.randint(1, 1600), rng.randint(1, 5)) for _ in range(40)]
    assert read("".join(f"{u},{v},{w}\n" for u, v, w in ratings), bipartite=bipartite) == ratings


def test_the_entry_that_means_no_edge(caplog):
    text = ",a,b,c\na,0,1,{0}\nb,1,0,{0}\nc,{0},{0},0\n"
    for word, missing in [("0", 0), ("0.0", "0"), ("9999", 9999), ("?", "?"), ("nan", math.nan)]:
        assert read(text.format(word), missing=missing) == [("a", "b", 1)]
        graph = read_graph(stream(f"u,v,w\na,b,1\nb,c,{word}\n"), missing=missing)
        assert (graph.edge_count, graph.vertex_count) == (1, 3)
    assert read(",p,q\na,True,False\n", missing=False) == [("a", "p", 1)]
    assert read_network(stream("u,v,cost\na,b,-1\nb,c,2\n"), missing=-1).arcs == (("b", "c"),)
    assert "--missing" not in caplog.text
    assert len(read(text.format(0))) == 3
    assert "2 of the 3 entries are 0" in caplog.text


def test_the_line_names_what_was_used_and_ignored(caplog):
    text = "Spring\n,mentor,mentee,affinity,room\n0,a,b,3,x\n1,b,c,4,y\n"
    with caplog.at_level(logging.INFO, "fcore"):
        read(text)
    assert caplog.messages == [
        "read 2 edges on 3 vertices: ends 'mentor' and 'mentee', weight 'affinity'; "
        "ignored: the title above line 2, column 1, 'room'"
    ]
    assert fcore("match - --max", stdin=text).stderr.startswith(caplog.messages[0])


def test_namesakes_at_weight_0_get_a_warning():
    distances = '"","V1","V2","V3"\n"1",0,1,5\n"2",1,0,7\n"3",5,7,0\n'
    assert "namesake" in fcore("assign - --min", stdin=distances).stderr
    assert "namesake" not in fcore("assign - --max", stdin=distances).stderr


def test_results_that_have_2_point_0_for_a_label_still_verify(tmp_path):
    (tmp_path / "in.csv").write_text("u,v,w\n3.0,1.0,5\n1.0,2.0,4\n")
    for line in ("match - --max", "paths - --source 3.x"):
        result = solved(line, stdin="u,v,w\n3.x,1.x,5\n1.x,2.x,4\n")
        stored = json.dumps(result).replace(".x", ".0")
        assert fcore("verify {} -", tmp_path / "in.csv", stdin=stored).exit_code == 0


@pytest.mark.parametrize(
    ("text", "low", "high"),
    [
        ("0,2,1\n1,0,2\n2,1,0\n", [2, 0, 1], [2, 0, 1]),
        (",0\n2,1\n0,2\n1,0\n", [2, 0, 1], [2, 0, 1]),
        ("0,1\n2,1\n0,2\n1,0\n", [2, 0, 1], [2, 0, 1]),
        ("degree,age,id\n1,30,2\n2,41,0\n0,25,1\n", [2, 0, 1], [2, 0, 1]),
        ("id,MaxShifts\n0,2\n1,3\n2,1\n", [0, 0, 0], [2, 3, 1]),
        ('{"0": 2, "1": 0, "2.0": 1}', [2, 0, 1], [2, 0, 1]),
    ],
)
def test_degrees(text, low, high):
    found = read_degrees(stream(text), Labels(range(3)), None)
    assert [bound.tolist() for bound in found] == [low, high]


def test_bounds_that_may_be_labels_beside_an_index_are_refused():
    with pytest.raises(InputError, match="more than one way"):
        read_degrees(stream("0;0;0\n1;3;4\n2;2;5\n3;1;3\n"), Labels([0, 1, 2, 3]), None)


def test_a_limit_on_something_else_is_not_taken_for_the_degree():
    with pytest.raises(InputError, match="'Shifts', 'MaxDistance'"):
        read_degrees(stream("Worker,Shifts,MaxDistance\na,1,30\n"), Labels(["a"]), None)


@pytest.mark.parametrize(
    "text",
    [
        "node,demand\n0,-2.5\n2,2.5\n",
        "node,Supply (demand < 0)\n0,2.5\n2,-2.5\n",
        "node,supply,demand\n0,2.5,\n2,,2.5\n",
        ",x,net_demand,node\n0,1,2.5,2\n1,7,-2.5,0\n",
        ",demand\n0,-2.5\n2,2.5\n",
        "0,2,-2.5\n1,0,2.5\n",
    ],
)
def test_supplies(text):
    assert read_supplies(stream(text), Labels(range(3)), None).tolist() == [2.5, 0, -2.5]
