"""Reading a file of a million edges."""

import gzip
from pathlib import Path

import numpy as np

from fcore import read_graph

from .sizes import size

VERTICES, EDGES = size(200_000, 400), size(1_000_000, 2000)
# The first line, and the line of each edge.
LAYOUTS = {
    "integers.csv": ("source,target,weight", "{},{},{}"),
    "names.csv": ("source,target,weight", "player {},player {},{}.25"),
    "decimal_commas.csv": ("source;target;weight", '"Zoë {}";"Zoë {}";{},25'),
    "long_floats.txt": ("# source target weight", "{} {} 0.{}1234567891"),
    "integers.csv.gz": ("source,target,weight", "{},{},{}"),
    "dimacs.edge": (f"p edge {VERTICES} {EDGES}", "e {} {} {}"),
    "market.mtx": (
        f"%%MatrixMarket matrix coordinate integer symmetric\n{VERTICES} {VERTICES} {EDGES}",
        "{} {} {}",
    ),
}


class Reading:
    params = (list(LAYOUTS),)
    param_names = ("file",)
    timeout = 120

    def setup_cache(self):
        rng = np.random.default_rng(0)
        ends = np.sort(rng.integers(1, VERTICES + 1, (EDGES, 2)))[:, ::-1]
        columns = [*ends.T.tolist(), rng.integers(1, 10**7, EDGES).tolist()]
        for name, (header, row) in LAYOUTS.items():
            content = "\n".join([header, *map(row.format, *columns)]).encode()
            Path(name).write_bytes(gzip.compress(content, 1) if name.endswith(".gz") else content)
        return Path.cwd()

    def time_read_graph(self, folder, file):
        read_graph(folder / file)

    def peakmem_read_graph(self, folder, file):
        read_graph(folder / file)

    def track_edges(self, folder, file):
        return read_graph(folder / file).edge_count
