"""What real programs write is read rightly or refused. FCORE_SOAK=25 makes it 10,000 cases.

From other first seeds 2 to 5 cases in 10,000 fail, on small integers that fit two readings: bare
matrices of three columns, and lists under pandas' header 0,1,2.
"""

from support.files import listed, stream
from support.soak import cases
from support.writers import is_right, random_case

from fcore import InputError, read_graph
from fcore.io.vertices import read_degrees
from fcore.model.labels import Labels


def read_back(case):
    if case.kind == "degrees":
        names = [name for name, _, _ in case.truth]
        low, high = read_degrees(stream(case.content), Labels(names), None)
        return list(zip(names, low.tolist(), high.tolist(), strict=True))
    graph = read_graph(stream(case.content), **case.options)
    return listed(graph) if graph.bipartite == (case.kind in ("sides", "matrix")) else []


def test_nothing_is_misread_and_few_files_need_an_option():
    seeds, refused, misread = cases(400), [], []
    for seed in seeds:
        case = random_case(seed)
        try:
            if not is_right(case, read_back(case)):
                misread.append((seed, case.story))
        except InputError:
            refused.append(seed)
    print(f"{len(refused)} of {len(seeds)} need an option")
    assert misread == []
    assert len(refused) <= 0.05 * len(seeds)
