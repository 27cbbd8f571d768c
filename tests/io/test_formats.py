"""Workbooks, packed files, and the formats of networkx, pandas, SciPy and KONECT."""

import bz2
import datetime
import gzip
import io
import json
import lzma
import pickle
import re
import sys
import tarfile
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import sparse
from support.files import fcore, listed, read, solved, stream

from fcore import FlowSolver, InputError, LimitError, read_graph, read_network
from fcore.io.text import limits, unpacking

EDGES = [("ann", "bo", 3), ("bo", "Cy Lee", 4.5)]
ROWS = [("from", "to", "km"), *EDGES]
TEXT = b"from,to,km\nann,bo,3\nbo,Cy Lee,4.5\n"


def written(write, thing, **options):
    content = io.BytesIO()
    write(thing, content, **options)
    return content.getvalue()


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()  # whose first sheet stays empty
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return written(openpyxl.Workbook.save, book)


def node_link(G, content):
    content.write(json.dumps(nx.node_link_data(G, edges="links")).encode())


PACKERS = [
    gzip.compress,
    bz2.compress,
    lambda data: lzma.compress(data, preset=0),
    lambda data: zipped({"data/": "", "data/a.csv": data, "__MACOSX/._a.csv": "x"}),
]
WRITERS = [nx.write_graphml, nx.write_gml, nx.write_pajek, node_link]


@pytest.mark.parametrize("pack", PACKERS)
def test_packed_files(pack, monkeypatch):
    assert read(pack(TEXT)) == EDGES
    with pytest.raises(InputError, match="damaged or cut short"):
        read(pack(TEXT)[:-9])
    monkeypatch.setattr(limits, "FREE_EXPANSION_BYTES", 1000)
    with pytest.raises(LimitError, match="expands"):
        read(pack(b"a,b,1\n" * 10**5))


def test_sheets():
    assert read(workbook(roads=[["Roads"], [], *([None, *row] for row in ROWS)])) == EDGES
    two = workbook(notes=[["see the next sheet"]], roads=ROWS)
    with pytest.raises(InputError, match=r"'notes', 'roads'.*--sheet"):
        read(two)
    assert read(two, sheet="Roads") == read(two, sheet=3) == read(two, sheet="3") == EDGES
    with pytest.raises(InputError, match="no sheet 'rails'"):
        read(two, sheet="rails")
    with pytest.raises(InputError, match="no sheets"):
        read(TEXT, sheet=1)


def test_cells_of_a_workbook():
    day = datetime.datetime(2024, 5, 1)
    assert read(workbook(a=[ROWS[0], ['#1, "x"', day, 0.125]])) == [
        ('#1, "x"', "2024-05-01", 0.125)
    ]
    for value, cause in [("=1+2", "C4 has no saved value"), ("far", "row 4: the weight 'far'")]:
        with pytest.raises(InputError, match=cause):
            read(workbook(a=[*ROWS, ["ann", "di", value]]))


def test_one_workbook_holds_the_graph_and_its_degrees(tmp_path):
    quotas = [["name", "degree"], ["bo", 1], ["ann", 1], ["Cy Lee", 0]]
    (book := tmp_path / "book.xlsx").write_bytes(workbook(roads=ROWS, quotas=quotas))
    result = solved("factor {} --max --sheet roads --degrees {}", book, book)
    assert (result["weight"], result["format"]) == (3, 2)
    assert fcore("verify {} -", book, stdin=json.dumps(result)).exit_code == 0


def test_a_missing_extra_is_named(monkeypatch):
    content = workbook(a=ROWS)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match="needs openpyxl: pip install"):
        read(content)


def edited(book, **changes):
    """With each pair of an old and a new text replaced in the members that hold that word."""
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    for word, (old, new) in changes.items():
        members |= {name: re.sub(old, new, text) for name, text in members.items() if word in name}
    return zipped(members)


def merged(rows, cells):
    ranges = f'</sheetData><mergeCells><mergeCell ref="{cells}"/></mergeCells>'
    return edited(workbook(a=rows), sheet2=("</sheetData>", ranges))


def test_merged_cells():
    edges = [(1, 2, 5), (1, 3, 6), (2, 3, 7)]
    frame = pd.DataFrame(edges, columns=ROWS[0]).set_index(["from", "to"])
    assert read(written(pd.DataFrame.to_excel, frame)) == edges
    assert read(merged([[2024], *ROWS], "A1:C1")) == EDGES
    with pytest.raises(InputError, match="B2:C2 hold one number"):
        read(merged([[None, "x", "y"], ["a", 1], ["b", 2, 3]], "B2:C2"))


def test_formulas():
    book = workbook(a=[[None, "x", "y"], ["a", 1, '=IF(B2=1,"",3)']])
    cell = r'<c r="C2">(<f>.*</f>)<v ?(/>|></v>)'
    assert read(edited(book, sheet2=(cell, r'<c r="C2" t="str">\1<v/>'))) == [("a", "x", 1)]
    zero = edited(book, sheet2=(cell, r'<c r="C2">\1<v>0</v>'))
    calculated = edited(zero, workbook=('fullCalcOnLoad="1"', ""))
    assert read(calculated) == [("a", "x", 1), ("a", "y", 0)]
    for content in (book, zero):
        with pytest.raises(InputError, match="C2 has no saved value"):
            read(content)


def test_no_row_of_a_sheet_is_lost(caplog):
    assert read(edited(workbook(a=ROWS), sheet2=('<row r="2"', '<row hidden="1" r="2"'))) == EDGES
    assert "1 hidden row" in caplog.text
    with pytest.raises(InputError, match="row 2 is out of order"):
        read(edited(workbook(a=ROWS), sheet2=('<row r="3"', '<row r="2"')))
    with pytest.raises(InputError, match="'a', 'b'"):
        read(workbook(a=ROWS, b=[[0, 0]]))


@pytest.mark.parametrize("decimal", [None, ","])
def test_the_point_of_a_stored_number_separates_no_thousands(decimal):
    rows = [("a", "b", 1.234), ("b", "c", "2,5")]
    G = nx.Graph([(u, v, {"weight": weight}) for u, v, weight in rows])
    for content in [
        workbook(a=rows),
        json.dumps(rows),
        *(written(write, G) for write in (nx.write_graphml, nx.write_gml, nx.write_edgelist)),
    ]:
        assert read(content, decimal=decimal) == [("a", "b", 1.234), ("b", "c", 2.5)]
    assert read("a b {'weight': 1.234}", decimal=decimal) == [("a", "b", 1.234)]


@pytest.mark.parametrize("pack", PACKERS[:3])
def test_every_stream_of_a_packed_file_is_read(pack, monkeypatch):
    monkeypatch.setattr(unpacking, "CHUNK_BYTES", 7)
    first, second = pack(TEXT[:20]), pack(TEXT[20:])
    assert read(first + second) == read(first + bytes(16) + second + bytes(16)) == EDGES
    monkeypatch.undo()
    for rest in (TEXT[20:], second[:-5], second[:14] + bytes(4) + second[18:]):
        with pytest.raises(InputError, match="damaged or cut short"):
            read(first + rest)


def graphml(elements, keys=""):
    nodes = '<node id="a"/><node id="b"/><node id="c"/>'
    return f"<graphml>{keys}<graph>{nodes}{elements}</graph></graphml>"


def test_edges_keep_their_order_and_their_first_ends():
    key = '<key id="w" attr.name="weight" attr.type="double"><default>9</default></key>'
    edges = '<edge source="c" target="b"><data key="w">1e-05</data></edge>'
    edges += '<edge id="e" source="b" target="a"/>' * 2
    gml = 'graph [ node [ id 1 label "a" ] node [ id 2 label "&#98;" ] node [ id 3 label "c" ]'
    gml += " edge [ source 3 target 2 weight 1e-05 ]" + " edge [ source 2 target 1 weight 9 ]" * 2
    for content in (graphml(edges, key), gml + " # the end\n]"):
        assert read(content) == [("c", "b", 1e-05), ("b", "a", 9), ("b", "a", 9)]


@pytest.mark.parametrize("label", ["a,b", "a;b", "a|b", "a}b", "a{b", '"a"', "#a", "a:b", "é&amp;"])
@pytest.mark.parametrize("write", [nx.write_edgelist, nx.write_graphml, nx.write_gml, node_link])
def test_odd_labels(label, write):
    for edges in ([(label, "k", 2), ("k", "m", 3)], [("m", "k", 3), ("k", label, 2)]):
        G = nx.Graph([(u, v, {"weight": weight}) for u, v, weight in edges])
        assert read(written(write, G)) == edges


def test_an_arc_and_its_reverse_are_one_edge_only_if_alike():
    G = nx.DiGraph(nx.path_graph(3))
    nx.set_edge_attributes(G, {arc: 0 in arc for arc in G.edges}, "plough")
    assert solved("postman - --required plough", stdin=written(node_link, G))["weight"] == 2
    nx.set_edge_attributes(G, {arc: 1 + arc[0] for arc in G.edges}, "capacity")
    with pytest.raises(InputError, match="no equal reverse"):
        read(written(node_link, G))


def test_json_keeps_the_index_of_a_frame_and_a_single_record():
    frame = pd.DataFrame(EDGES, columns=ROWS[0])
    for index in ("from", ["from", "to"]):
        assert read(frame.set_index(index).to_json(orient="split")) == EDGES
    numbered = pd.DataFrame({"to": [7, 9], "weight": [3, 4]}, index=[5, 7])
    for orient in ("split", "columns", "index"):
        assert read(frame[::-1].to_json(orient=orient)) == EDGES[::-1]
        assert read(numbered.to_json(orient=orient), ends=(1, 2)) == [(5, 7, 3), (7, 9, 4)]
    assert read(frame[:1].to_json(orient="records", lines=True)) == EDGES[:1]


def test_networks_from_pajek_and_konect(caplog):
    network = read_network(stream("*Vertices 2\n*Arcs\n1 2 5 w 2 capacity 3\n"))
    assert FlowSolver(network, source=1, sink=2).solve().cost == 15
    assert read_network(stream("% asym positive\n% 3 2 2\n1 1 3\n2 1 4\n")).arcs == ((1, 1), (2, 1))
    assert "counts 3 edges" in caplog.text
    with pytest.raises(InputError, match="two sides"):
        read_network(stream("% bip unweighted\n1 2\n"))


@pytest.mark.parametrize("write", WRITERS)
def test_graphs_keep_their_lone_nodes_and_parallel_edges(write):
    G = nx.MultiGraph()
    G.add_weighted_edges_from([*EDGES, ("ann", "bo", 7)])
    G.add_node("alone")
    graph = read_graph(stream(written(write, G)))
    assert graph.vertices == list(G)
    assert listed(graph) == list(G.edges(data="weight"))


@pytest.mark.parametrize("write", WRITERS)
def test_directed_graphs_are_not_taken_for_undirected(write):
    content = written(write, nx.DiGraph([(1, 2, {"weight": 3}), (2, 3, {"weight": 4})]))
    with pytest.raises(InputError, match="directed"):
        read(content)
    assert read(content, directions="keep") == [(1, 2, 3), (2, 3, 4)]
    assert FlowSolver(read_network(stream(content)), supply={1: 1, 3: -1}).solve().cost == 7


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gml, node_link, nx.write_edgelist])
def test_attributes_are_columns(write):
    G = nx.Graph(
        [(0, 1, {"length": 2.5, "lanes": 2, "name": "a, b"}), (1, 2, {"length": 1.0, "lanes": 1})]
    )
    with pytest.raises(InputError, match=r"several columns hold numbers.*'length'"):
        read(written(write, G))
    assert read(written(write, G), weight="length") == [(0, 1, 2.5), (1, 2, 1)]


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gml, node_link])
def test_demands_capacities_and_sides(write):
    G = nx.DiGraph(
        [("s", "t", {"weight": 1, "capacity": 2}), ("s", "m", {"weight": 5}), ("m", "t")]
    )
    nx.set_node_attributes(G, {"s": -3, "t": 3}, "demand")
    network = read_network(stream(written(write, G)))
    assert FlowSolver(network).solve().cost == nx.min_cost_flow_cost(G)
    G = nx.Graph([("job", "ann"), ("job", "bo")])
    nx.set_node_attributes(G, {"ann": 0, "bo": 0, "job": 1}, "bipartite")
    assert read(written(write, G), bipartite=True) == [("ann", "job", 1), ("bo", "job", 1)]


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
def test_edge_lists_with_dicts(delimiter):
    G = nx.grid_graph([1, 3])
    nx.set_edge_attributes(G, np.float64(0.5), "weight")
    content = written(nx.write_edgelist, G, delimiter=delimiter)
    assert read(content) == [(str(u), str(v), 0.5) for u, v in G.edges]
    G = nx.Graph([("a", "b", {"weight": 2}), ("b", "c", {"weight": -1.5})])
    content = written(nx.write_edgelist, G, delimiter=delimiter)
    assert read(content) == read(content, weight="weight") == [("a", "b", 2), ("b", "c", -1.5)]


@pytest.mark.parametrize("orient", ["records", "columns", "index", "split", "table", "values"])
def test_json_from_pandas(orient):
    frame = pd.DataFrame(EDGES, columns=ROWS[0])
    assert read(frame.to_json(orient=orient)) == EDGES
    assert read(frame.to_json(orient="records", lines=True)) == EDGES


@pytest.mark.parametrize("kind", ["csr", "csc", "coo", "bsr", "dia"])
def test_sparse_matrices(kind):
    matrix = sparse.csr_array([[0, 2, 0], [2, 0, 5], [0, 5, 0]]).asformat(kind)
    content = written(lambda array, file: sparse.save_npz(file, array), matrix)
    assert read(content) == [(0, 1, 2), (1, 2, 5)]


def npz(**arrays):
    return written(lambda _, file: np.savez(file, **arrays), None)


def test_arrays():
    assert read(npz(scores=np.array([[1, 2]]))) == [(0, 0, 1), (0, 1, 2)]
    edges = [(u, v, 10 * u + v + 0.5) for u, v in nx.petersen_graph().edges]
    assert read(npz(edges=np.array(edges))) == edges
    assert len(read(npz(edges=np.array(edges)), format="matrix")) == 45


def test_konect():
    assert read("% sym posweighted\n% 2 3 3\n1 2 5 1200000\n2 3 6 1300000\n") == [
        (1, 2, 5),
        (2, 3, 6),
    ]
    assert read_graph(stream("% bip unweighted\n1 1\n1 2\n")).vertices == [1, 1, 2]


def test_pajek_as_people_type_it():
    text = '% a note\n*Vertices 3 1\n1 "Ann Lee" 0.1 0.2\n*Arcs\n*Edges\n1 2 4 c Blue\n3 1 c Red\n'
    assert read(text, bipartite=True) == [("Ann Lee", "2", 4), ("Ann Lee", "3", 1)]
    assert read("*vertices 3\n*edgeslist\n1 2 3\n") == [(1, 2, 1), (1, 3, 1)]


def tar():
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))
    return content.getvalue()


ENTITY = '<!DOCTYPE graphml [<!ENTITY a "aaaa">]>'


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            f'<?xml version="1.0"?>{ENTITY}<graphml><graph><node id="&a;"/></graph></graphml>',
            "entit",
        ),
        (zipped({"xl/workbook.xml": ENTITY, "b.xml": ""}), "entities"),
        (zipped({"xl/workbook.xml": "<a>", "b.xml": ""}), "damaged"),
        (zipped({"a.csv": TEXT, "b.csv": TEXT}), "'a.csv', 'b.csv'"),
        ("<graphml><graph><node", "not valid GraphML"),
        ("graph [ " + "a [ " * 5000, "not valid GML"),
        ("a b {'weight': 1}\nb c {'weight': len('x')}\n", "line 2: expected two labels"),
        ("a b {'weight': 1}\nb c d {'weight': 2}\n", "line 2: expected"),
        ("*Vertices 2\n*Edges\n1 2 heavy\n", "edge 1: the weight 'heavy'"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3"),
        ("*Vertices 2\n*Arcs\n1 2\n*Edges\n1 2\n", "both arcs and edges"),
        ('{"nodes": [{"id": 1}], "links": [{"source": 1, "target": 2}]}', "the end 2"),
        ('[{"u": 1, "v": 2, "w": 3}, {"u": 2, "v": 3}]', "record 2: the weight is missing"),
        ('[{"u": 1, "u": 2}]', "same key twice"),
        ('{"a": {"b": 1}, "b": {"a": 1}}', "list of records"),
        ('{"a": 1,\n', "line 2: not valid JSON"),
        (npz(a=[1], b=[2]), "the arrays 'a', 'b'"),
        (npz(format="csr", shape=[2, 2], data=[1], indices=[7], indptr=[0, 1, 1]), "damaged"),
        (npz(format="csr", shape=[2, 2], data=np.array([{}], object)), "pickled"),
        (npz(format="csr", shape=[2, 2], data=[1], indices=[1], indptr=[0, 99, 0]), "damaged"),
        (npz(format="csr", shape=[2, 2], data=[1], indices=[1], indptr=[0, 0, 0]), "damaged"),
        (npz(format="coo", shape=[2, 2], data=[1], row=[0.5], col=[1]), "damaged"),
        (graphml('<edge source="a" target="z"/>'), "edge 1 has the end 'z'"),
        (graphml('<edge source="a"/>'), "edge 1 lacks an end"),
        (graphml("<node/>"), "node 4 has no id"),
        (graphml('<node id="d"><graph/></node>'), "one graph"),
        ("graph [\n node [ id ]\n]", "line 2: this is not valid GML"),
        ('graph [ node [ id 1 label "&#55296;" ] ]', "node 1 has .* no character"),
        (r'[["a", "b"], ["a", "\ud800"]]', "record 2 has .* no character"),
        ('{"a": ["b", "c"], "b": ["a", "c"], "c": ["a", "b"]}', "lists of neighbours"),
        ("a b {'weight': 0x" + "f" * 4000 + "}", "line 1"),
        ("*Vertices 2\n1 a\n1 b\n", "line 3: vertex 1 is listed twice"),
        ("*Vertices 2\n*Edges\n1 2 3 4\n", "line 3"),
        (pickle.dumps(EDGES), "a pickle"),
        (tar(), "a tar archive"),
        (b"PAR1\x15\x04", "Parquet"),
        (b"SQLite format 3\0", "SQLite"),
        (written(nx.write_gexf, nx.path_graph(3)), "GEXF"),
        (written(nx.write_adjlist, nx.path_graph(3)), "adjacency list"),
        (written(nx.write_graph6, nx.path_graph(3)), "graph6"),
        ("graph G {\n a -- b\n b -- c\n}\n", "DOT"),
        ("<!DOCTYPE html>\n<html>", "web page"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_refusals(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", "José Zoë Müller Åsa François Núñez"),
        ("cp1252", "Þór Björk Søren Ærø"),
        ("cp1252", "São João Conceição à Città"),
        ("cp1250", "Łódź Kraków Gdańsk Poznań"),
        ("cp1250", "Plzeň Děčín Třebíč Přerov"),
        ("cp1254", "İzmir Muğla Eskişehir Çanakkale"),
        ("cp1251", "Анна Борис Юлия Глеб"),
        ("cp1253", "Αθήνα Πάτρα Θεσσαλονίκη Βόλος"),
        ("cp1255", "ירושלים חיפה אילת נתניה"),
        ("cp1256", "القاهرة بغداد دمشق بيروت"),
        ("gbk", "张伟 王芳 李娜 刘洋"),
        ("cp932", "東京 大阪 さいたま 名古屋"),
        ("cp949", "서울 부산 대구 인천"),
        ("cp950", "台北 高雄 台中 新竹"),
    ],
)
def test_code_pages(encoding, names):
    first, *others = names.split()
    text = "from,to,km\n" + "".join(f"{first},{other},1\n" for other in others)
    assert read(text.encode(encoding)) == read(text)
