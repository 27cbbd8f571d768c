"""Random graphs, matrices and degree tables, saved by the programs that people save them with.

R is not at hand, so `as_r` follows the conventions of its write.csv, write.csv2 and write.table.
"""

import csv
import io
import json
import random
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

PEOPLE = [
    f"{first}{last}"
    for last in ("", "_Lee", "-Ruiz", "Øy")
    for first in "Ann Bo Cy Dev Eva Finn Gus Hana Ivo José Kim Lou Mia Ned Ola Pia".split()  # noqa: SIM905
]
END_NAMES = [
    *(("source", "target"), ("from", "to"), ("u", "v"), ("node1", "node2"), ("gene1", "gene2")),
    *(("mentor", "mentee"), ("Spieler", "Gegner"), ("A", "B"), ("origen", "destino")),
]
WEIGHT_NAMES = ["weight", "cost", "score", "affinity", "corr", "fare", "Punkte", "n"]


class Case(NamedTuple):
    kind: str  # "edges", "sides", "square", "matrix" or "degrees"
    story: str
    content: bytes
    truth: Any  # (label, label, weight) for each edge, or (label, low, high) for each vertex
    options: dict  # only `bipartite`, which `fcore assign` implies


def random_case(seed):
    rng = random.Random(seed)
    make = rng.choices(
        [edge_case, sides_case, square_case, matrix_case, degree_case], [8, 2, 4, 3, 3]
    )
    return make[0](rng)


def labels(rng, count, prefix="n", start=0):
    style = rng.choice(["from 0", "from 1", "ids", "names", "names", "coded"])
    if style == "ids":
        return style, rng.sample(range(100, 10 ** rng.randint(3, 7)), count)
    if style == "names":
        return style, [name + prefix * (prefix != "n") for name in rng.sample(PEOPLE, count)]
    if style == "coded":
        return style, [f"{prefix}{number}" for number in range(count)]
    return style, [start + number + (style == "from 1") for number in range(count)]


def weights(rng, count):
    style, draw = rng.choice(
        [
            ("1..9", lambda: rng.randint(1, 9)),
            ("1..100", lambda: rng.randint(1, 100)),
            ("large", lambda: rng.randint(200, 9000)),
            ("signed", lambda: rng.randint(-20, 60)),
            ("cents", lambda: round(rng.uniform(0.1, 50), 2)),
            ("floats", rng.random),
            ("whole floats", lambda: float(rng.randint(1, 50))),
        ]
    )
    return style, [draw() for _ in range(count)]


def as_r(rng, frame, row_names, header):
    delimiter, point = rng.choice([(",", "."), (",", "."), (";", ","), (" ", "."), ("\t", ".")])

    def cell(value):
        if isinstance(value, str):
            return f'"{value}"'
        return "NA" if value != value else f"{value:.15g}".replace(".", point)

    lines = [[f'"{name}"' for name in frame.columns]] * header
    if header and row_names and delimiter in ",;":
        lines[0] = ['""', *lines[0]]
    for name, *row in frame.itertuples():
        lines.append([f'"{name}"'] * row_names + list(map(cell, row)))
    return "".join(delimiter.join(line) + "\n" for line in lines).encode()


def saved_frame(rng, frame, index, header, writer=None):
    """A story and the bytes. R counts rows from 1, so the frame given to it should."""
    writer = writer or rng.choices(["pandas", "R", "openpyxl"], [12, 6, 1])[0]
    if writer == "R":
        content = as_r(rng, frame, index, header)
    elif writer == "openpyxl":
        stream = io.BytesIO()
        frame.to_excel(stream, index=index, header=header, engine="openpyxl")
        content = stream.getvalue()
    else:
        quoting = rng.choice([csv.QUOTE_MINIMAL] * 4 + [csv.QUOTE_NONNUMERIC])
        text = frame.to_csv(index=index, header=header, sep=rng.choice(",,,;\t"), quoting=quoting)
        content = text.encode()
    return f"{writer}{' index' * index}{' header' * header}", content


def saved_array(rng, array):
    stream = io.BytesIO()
    exact = ["%.18e", "%d" if array.dtype.kind == "i" else "%.17g"]
    np.savetxt(stream, array, rng.choice(exact), rng.choice([" ", ",", "\t"]))
    return "savetxt", stream.getvalue()


def saved_list(rng, truth, weighted, numeric):
    """The rows in some table, and whether that put the second end before the first."""
    columns = dict(enumerate(map(list, zip(*truth, strict=True))))
    frame = pd.DataFrame(columns).iloc[:, : 2 + weighted]
    if numeric and rng.random() < 0.15:
        return *saved_array(rng, frame.to_numpy()), False
    order = list(frame.columns)
    if rng.random() < 0.4:
        rng.shuffle(order)
    writer = rng.choices(["pandas", "R", "openpyxl", "JSON"], [12, 6, 1, 1])[0]
    index, header = rng.random() < 0.5, rng.random() < 0.7 or writer == "JSON"
    names = [*rng.choice(END_NAMES), rng.choice(WEIGHT_NAMES)]
    frame = frame[order].set_axis([names[column] for column in order], axis=1)
    naming = "named"
    if rng.random() < 0.12 and writer != "JSON":
        naming = "unnamed"
        frame.columns = [f"V{c + 1}" if writer == "R" else c for c in range(len(order))]
    if writer == "R":
        frame.index += 1
    elif rng.random() < 0.15:  # as after sorting
        frame.index = rng.sample(range(len(frame)), len(frame))
    if writer == "JSON":
        orient = rng.choice(["records", "columns", "split"])
        story, content = orient, frame.to_json(orient=orient, double_precision=15).encode()
    else:
        story, content = saved_frame(rng, frame, index, header, writer)
    directed = header and naming == "named" and names[0] in ("source", "from", "u")
    turned = order.index(1) < order.index(0) and not directed
    return f"{story} {naming * header} {''.join('uvw'[c] for c in order)}", content, turned


def saved_networkx(rng, truth, weighted):
    G = nx.MultiGraph() if len({frozenset(edge[:2]) for edge in truth}) < len(truth) else nx.Graph()
    extra = rng.choice([{}, {}, {"colour": "red"}])
    G.add_edges_from((u, v, {"weight": w, **extra} if weighted else extra) for u, v, w in truth)
    name = rng.choice(["edgelist"] * 3 + ["weighted_edgelist", "graphml", "gml", "pajek", "json"])
    stream = io.BytesIO()
    if name == "json":
        stream.write(json.dumps(nx.node_link_data(G, edges="edges")).encode())
    else:
        getattr(nx, f"write_{name}")(G, stream)
    return f"networkx {name}", stream.getvalue()


def edge_case(rng):
    count, seed = rng.randint(5, 30), rng.randrange(2**30)
    shape = rng.choices(
        ["random", "hubs", "path", "tree", "grid", "complete", "multi"], [12, 2, 1, 1, 1, 1, 1]
    )[0]
    pairs = {
        "random": lambda: nx.gnm_random_graph(count, rng.randint(count, 3 * count), seed).edges,
        "hubs": lambda: nx.barabasi_albert_graph(count, 2, seed).edges,
        "path": lambda: nx.cycle_graph(count).edges if seed % 2 else nx.path_graph(count).edges,
        "tree": lambda: [(child, rng.randrange(child)) for child in range(1, count)],
        "grid": lambda: nx.convert_node_labels_to_integers(nx.grid_graph([2, count // 2])).edges,
        "complete": lambda: nx.complete_graph(min(count, 9)).edges,
        "multi": lambda: [sorted(rng.sample(range(count), 2)) for _ in range(3 * count)],
    }[shape]()
    pairs = list(pairs)
    if rng.random() < 0.4:
        rng.shuffle(pairs)
        pairs = [pair[:: 1 if shape == "multi" else rng.choice([1, -1])] for pair in pairs]
    (style, names), weighted = labels(rng, count), rng.random() < 0.85
    kind, numbers = weights(rng, len(pairs)) if weighted else ("unweighted", [1] * len(pairs))
    truth = [(names[u], names[v], w) for (u, v), w in zip(pairs, numbers, strict=True)]
    if rng.random() < 0.2:
        story, content = saved_networkx(rng, truth, weighted)
    else:
        story, content, _ = saved_list(rng, truth, weighted, isinstance(names[0], int))
    return Case("edges", f"{story}; {shape}, {style}, {kind}", content, truth, {})


def sides_case(rng):
    height, width = rng.randint(3, 12), rng.randint(3, 12)
    (style, left), (other, right) = (
        labels(rng, height, "w"),
        labels(rng, width, "j", rng.choice([0, 100])),
    )
    density = rng.uniform(0.5, 1.2)
    pairs = [(u, v) for u in left for v in right if rng.random() < density or v == right[0]]
    kind, numbers = weights(rng, len(pairs))
    truth = [(u, v, w) for (u, v), w in zip(pairs, numbers, strict=True)]
    numeric = isinstance(left[0], int) and isinstance(right[0], int)
    story, content, turned = saved_list(rng, truth, True, numeric)
    truth = [(v, u, w) for u, v, w in truth] if turned else truth
    return Case("sides", f"{story}; {style}, {other}, {kind}", content, truth, {"bipartite": True})


def saved_matrix(rng, matrix, rows, columns):
    """A story, the bytes, and the labels of the rows and columns that they hold."""
    positions = [list(range(size)) for size in matrix.shape]
    if rng.random() < 0.2 and not np.isnan(matrix).any():
        if rng.random() < 0.7:
            return *saved_array(rng, matrix), *positions
        stream, stored = io.BytesIO(), matrix.all() and rng.random() < 0.5
        sparse.save_npz(stream, sparse.csr_array(matrix)) if stored else np.save(stream, matrix)
        return "npz" if stored else "npy", stream.getvalue(), *positions
    writer = rng.choices(["pandas", "R", "openpyxl"], [12, 6, 1])[0]
    index, header = rng.choice(
        [(True, True)] * 5 + [(False, True)] * 2 + [(False, False), (True, False)]
    )
    one_set = rows is columns
    # Scattered ids on one axis only, among entries of their own size, are just one more row or
    # column of a bare matrix. No reader could tell, so both axes are written then.
    lone = rows if index else columns
    if (
        index != header
        and not one_set
        and isinstance(lone[0], int)
        and 1 < min(lone) <= matrix.max()
    ):
        index = header = True
    if writer == "R" and isinstance(rows[0], int) and rows[0] < 2:
        rows, columns = [n + 1 for n in positions[0]], [f"V{n + 1}" for n in positions[1]]
    frame = pd.DataFrame(matrix, rows, columns)
    if writer != "R" and rng.random() < 0.3:
        frame.index.name = rng.choice(["name", "city", "id", "wer"])
    story, content = saved_frame(rng, frame, index, header, writer)
    if one_set:
        rows = columns = rows if index else columns if header else positions[0]
        return story, content, rows, columns
    return story, content, rows if index else positions[0], columns if header else positions[1]


def square_case(rng):
    count = rng.randint(4, 14)
    (style, names), (kind, numbers) = labels(rng, count), weights(rng, count * count)
    upper = np.triu(np.reshape(numbers, (count, count)), 1)
    shape = rng.choices(["full", "gaps", "zero half", "blank half"], [6, 1, 1, 1])[0]
    matrix = upper + upper.T
    if shape == "gaps":
        gaps = np.triu(np.reshape([rng.random() < 0.3 for _ in numbers], upper.shape), 1)
        matrix = np.where(gaps | gaps.T, np.nan, matrix)
    present = ~np.isnan(matrix)
    truth = [(u, v, matrix[u, v]) for u in range(count) for v in range(u) if present[u, v]]
    if shape.endswith("half"):
        matrix = (
            upper
            if shape == "zero half"
            else np.where(np.tri(count, k=-rng.randint(0, 1)), np.nan, upper)
        )
        matrix = matrix.T if rng.random() < 0.5 else matrix
    story, content, names, _ = saved_matrix(rng, matrix, names, names)
    truth = [(names[u], names[v], w) for u, v, w in truth]
    return Case("square", f"{story}; {shape}, {style}, {kind}", content, truth, {})


def matrix_case(rng):
    height, width = rng.randint(3, 12), rng.randint(3, 12)
    (style, rows), (other, columns) = labels(rng, height, "w"), labels(rng, width, "j")
    kind, numbers = weights(rng, height * width)
    matrix = np.reshape(numbers, (height, width))
    story, content, rows, columns = saved_matrix(rng, matrix, rows, columns)
    truth = [(rows[u], columns[v], w) for (u, v), w in np.ndenumerate(matrix)]
    options = {"bipartite": True} if height == width or rng.random() < 0.7 else {}
    return Case("matrix", f"{story}; {style}, {other}, {kind}, {options}", content, truth, options)


def degree_case(rng):
    style, names = labels(rng, rng.randint(4, 25))
    if rng.random() < 0.5:
        rng.shuffle(names)
    low = [rng.randint(0, 3) for _ in names]
    high = [least + rng.randint(0, 3) for least in low]
    label = rng.choice(["node", "name", "Worker", "id", "wer"])
    if bounds := rng.choice(
        [None, None, ("min", "max"), ("MinShifts", "MaxShifts"), ("at_least", "at_most")]
    ):
        frame = pd.DataFrame({label: names, bounds[0]: low, bounds[1]: high})
    else:
        high = low
        frame = pd.DataFrame({label: names, rng.choice(["degree", "quota", "Required", "n"]): low})
    index, header = rng.random() < 0.5, rng.random() < 0.75
    if header and rng.random() < 0.3:
        frame["team"] = [rng.choice(["red", "blue"]) for _ in names]
    if header and (bounds or "degree" in frame) and rng.random() < 0.3:
        frame["age"] = [rng.randint(20, 60) for _ in names]
    if rng.random() < 0.4:
        order = rng.sample(list(frame), frame.shape[1])
        # Without names, nothing but their order tells the bounds apart.
        if header or not bounds or order.index(bounds[0]) < order.index(bounds[1]):
            frame = frame[order]
    order = ",".join(frame)
    if index and rng.random() < 0.4:
        frame = frame.set_index(label).rename_axis(rng.choice([label, None]))
    story, content = saved_frame(rng, frame, index, header)
    return Case(
        "degrees",
        f"{story} {order}; {style}",
        content,
        list(zip(names, low, high, strict=True)),
        {},
    )


def is_right(case, found):
    """Whether the triples that were read are the case's own. R and JSON keep 15 digits."""

    def normal(triples):
        if case.kind in ("edges", "square"):
            triples = [(*sorted([u, v], key=str), w) for u, v, w in triples]
        return sorted((repr(u), repr(v), float(w)) for u, v, w in triples)

    found, truth = normal(found), normal(case.truth)
    return len(found) == len(truth) and all(
        one[:2] == other[:2] and abs(one[2] - other[2]) < 1e-12
        for one, other in zip(found, truth, strict=True)
    )
