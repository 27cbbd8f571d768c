"""Small files for the tests of the readers and the command line."""

import io

from fcore import read_graph


def stream(content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content)


def listed(graph):
    """The edges as (label, label, weight)."""
    weights = graph.weights.tolist()
    return [(*pair, weight) for pair, weight in zip(graph.edges, weights, strict=True)]


def read(content, **options):
    return listed(read_graph(stream(content), **options))
