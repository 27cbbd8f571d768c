"""Damaged files may be refused, but only with InputError or LimitError."""

import contextlib
import gzip
import io
import random
from pathlib import Path

import numpy as np
from support.files import stream
from support.soak import cases

from fcore import InputError, LimitError, read_graph, read_network
from fcore.io.vertices import read_degrees, read_supplies
from fcore.model.labels import Labels

ARRAY = io.BytesIO()
np.save(ARRAY, np.eye(3))
SAMPLES = [
    b'Title\nfrom,to,weight,capacity\na,"b, c",1.5,2\nb,c,-2,inf\n# note\nc,a,3e2,0\n',
    b"from;to;cap;cost;lower\r\n1;2;5;1,5;0\r\n2;3;4;1.000,25;1\r\n",
    b"1 2 3\n2 3 4\n#3 1 5\n3\t4\t6\n",
    b"a\tb\nb\tc\n",
    b",a,b,c\na,0,1,\nb,1,0,2.5\nc,,2.5,0\n",
    b"p q r\nx 1 2 3\ny 4 5 6\n",
    b"0.5,1.5\n2.5,3.5\n",
    b"vertex,min,max\na,1,2\nb,0,inf\nc,1,1\n",
    b"a 1:2\nb 1\nc :3\n",
    b"c x\np edge 3 2\ne 1 2 5\ne 2 3 6\n",
    b"p sp 2 2\na 1 2 5\na 2 1 5\n",
    b"p asn 4 2\nn 1\nn 2\na 1 3 5\na 2 4 6\n",
    b"p min 2 1\nn 1 4\nn 2 -4\na 1 2 0 5 3\n",
    b"p max 2 1\nn 1 s\nn 2 t\na 1 2 5\n",
    b"%%MatrixMarket matrix coordinate integer skew-symmetric\n3 3 2\n2 1 4\n3 1 5\n",
    b"%%MatrixMarket matrix array real symmetric\n2 2\n1.5\n2\n3\n",
    b"DIMENSION: 3\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 1 1\nEOF\n",
    b"DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n"
    b"EDGE_WEIGHT_SECTION\n1 2\n3\nDISPLAY_DATA_SECTION\n1 0 0\n2 3 4\n3 1 1\n",
    b"DIMENSION: 3\nEDGE_DATA_FORMAT: ADJ_LIST\nEDGE_DATA_SECTION\n1 2 3 -1\n-1\n",
    ARRAY.getvalue(),
    *(
        (Path(__file__).with_name("samples") / name).read_bytes()
        for name in (
            "attributes.edgelist",
            "node_link.json",
            "graph.gml",
            "graph.graphml",
            "players.xlsx",
            "matrix_triangle.csv",
            "matrix_r.csv",
            "points.csv",
            "out.bipartite",
        )
    ),
    b'*Vertices 3\n1 "a b"\n*Edges\n1 2 4\n2 3\n',
    b'[{"u": "a", "v": "b", "w": 1}, {"u": "b", "v": "c", "w": 2}]',
    b",1,5\n,,7\n,,\n",
    b"0,1,2\n0,1,5\n1,2,7\n",
    gzip.compress(b"a,b,1\n", mtime=0),
    "a,é,1\n".encode("utf-16"),
]
PIECES = [
    *(bytes([byte]) for byte in b'\n\n\r\t ,,;|"#%-.:e019\0\xe9\xff'),
    *(b"nan", b"inf", b"1e999", b"1e308", b"-1", b"weight", b"id", b"\xc2\xa0", b"\xd0\xb0\xd0"),
    *(str(number).encode() for number in (2**31, 2**61 + 1, 2**63 - 1, -(2**63), 10**30)),
]
OPTIONS = [
    *({}, {}, {}, {}, {"header": True}, {"header": False}, {"delimiter": " "}, {"decimal": ","}),
    *({"capacity": 3}, {"ends": (2, 3)}, {"capacity": False}, {"encoding": "utf-16"}),
    *({"format": name} for name in ("edges", "matrix", "dimacs", "mtx", "tsplib", "npy")),
]
GRAPH_OPTIONS = [
    *({}, {}, {"bipartite": True}, {"loops": True}, {"weight": False}, {"weight": 1}),
    *({"missing": 0}, {"missing": "?"}),
    *({"directions": rule} for rule in ("sum", "min", "keep")),
]


def damaged(rng):
    content = rng.choice(SAMPLES)
    for _ in range(rng.choice([0, 1, 1, 2, 3, 8])):
        start = rng.randint(0, len(content))
        stop = start + rng.choice([0, 0, 1, 1, 3, 12, 1000])
        copied = rng.choice([content, *SAMPLES])[rng.randint(0, 30) :][: rng.randint(1, 30)]
        insert = rng.choice([b"", copied, rng.choice(PIECES), rng.choice(PIECES)])
        content = content[:start] + insert + content[stop:]
    return content


def test_damaged_files():
    labels, accepted = Labels(["a", "b", "c"]), 0
    for seed in cases(400):
        rng = random.Random(seed)
        content, options = damaged(rng), rng.choice(OPTIONS)
        with contextlib.suppress(InputError, LimitError):
            graph = read_graph(stream(content), **options, **rng.choice(GRAPH_OPTIONS))
            assert graph._ends.dtype == np.int32, seed
            assert ((graph._ends >= 0) & (graph._ends < graph.vertex_count)).all(), seed
            assert (abs(graph.weights) < np.inf).sum() == graph.edge_count, seed  # may be long ints
            accepted += 1
        with contextlib.suppress(InputError, LimitError):
            read_network(stream(content), **options)
        with contextlib.suppress(InputError, LimitError):
            read_degrees(stream(content), labels, None)
        with contextlib.suppress(InputError, LimitError):
            read_supplies(stream(content), labels, None)
    assert accepted > len(cases(400)) / 10
