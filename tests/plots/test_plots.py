import dataclasses
import pickle

import networkx as nx
import numpy as np
import pytest
from support.files import EXAMPLES, fcore

from fcore import (
    BipartiteSolver,
    BMatchingSolver,
    FFactorSolver,
    FlowSolver,
    Graph,
    GspTreeSolver,
    InfeasibleError,
    InputError,
    Network,
    at_most,
    max_weight_matching,
    optimal_transport,
    postman_tour,
    read_graph,
)
from fcore.plots import layout
from fcore.plots.trees import BANDS

figure = pytest.importorskip("matplotlib.figure")
colors = pytest.importorskip("matplotlib.colors")


@pytest.fixture
def ax():
    return figure.Figure().add_subplot()


def keyed(ax, name):
    """The colour that the legend gives to a name."""
    legend = ax.get_legend()
    names = [text.get_text() for text in legend.get_texts()]
    return legend.legend_handles[names.index(name)].get_color()


def segments(ax, colour):
    (found,) = (c for c in ax.collections if colors.same_color(c.get_color()[0], colour))
    return [segment.tolist() for segment in found.get_segments()]


def marked(ax, name):
    (found,) = (line for line in ax.lines if line.get_color() == keyed(ax, name))
    return found.get_xydata().tolist()


@pytest.mark.parametrize("pickled", [False, True])
def test_a_solution_is_drawn_at_its_points(ax, pickled):
    points = np.random.default_rng(0).random((70, 2))
    solution = FFactorSolver(Graph.from_points(points), 1, objective="min").solve()
    assert (pickle.loads(pickle.dumps(solution)) if pickled else solution).plot(ax=ax) is ax
    assert segments(ax, keyed(ax, "chosen")) == points[solution.pairs].tolist()


def test_loops_parallel_edges_and_odd_labels(ax, tmp_path):
    graph = Graph([("$a^", "中\n"), ("中\n", "$a^"), (3, 3)], [1, 2, 5], capacity=1)
    positions = {"$a^": (0, 0), "中\n": (1, 0), 3: (0, 1)}
    BMatchingSolver(graph, 2).solve().plot(tmp_path / "a.svg", ax=ax, positions=positions)
    one, other, loop = (np.array(curve) for curve in segments(ax, keyed(ax, "chosen")))
    assert one[:, 1].sum() * other[:, 1].sum() < 0
    assert np.allclose(loop[[0, -1]], [0, 1]) and np.ptp(loop) > 0
    assert "<svg" in (tmp_path / "a.svg").read_text()
    with pytest.raises(InputError, match="no entry for vertex"):
        max_weight_matching(graph).plot(ax=ax, positions={3: (0, 0)})


def test_the_blocking_set_is_marked_on_its_own_side(ax):
    scores = np.array([[1, np.inf, np.inf], [1, np.inf, np.inf], [1, 1, 1]])
    with pytest.raises(InfeasibleError) as caught:
        BipartiteSolver(scores).solve()
    caught.value.plot(ax=ax, positions=[(vertex, 0) for vertex in range(6)])
    blocking = [x for x, _ in marked(ax, "cannot all be served")]
    assert (blocking, marked(ax, "at their limit")) in [([0, 1], [[3, 0]]), ([4, 5], [[2, 0]])]
    with pytest.raises(InputError, match="pickled"):
        pickle.loads(pickle.dumps(caught.value)).plot(ax=ax)


def test_an_outer_band_covers_the_cycle_inside_it(ax):
    GspTreeSolver(read_graph(EXAMPLES / "tolls.csv")).solve("depot").plot(ax=ax)
    inner, outer = segments(ax, BANDS[0]), segments(ax, BANDS[1])
    assert len(inner) < len(outer)
    assert all(segment in outer for segment in inner)
    assert "quay (11)" in [text.get_text() for text in ax.texts]


def streets(side):
    graph = nx.MultiDiGraph(nx.grid_2d_graph(side, side))
    graph.add_edges_from([((0, 0), (0, 0)), ((0, 0), (0, 1))])
    for (x, y), data in graph.nodes(data=True):
        data.update(x=100.0 + x, y=50.0 + y)
    return graph


@pytest.mark.parametrize("side", [2, 15])
def test_a_tour_is_drawn_step_by_step_on_its_own_coordinates(ax, side):
    tour = postman_tour(streets(side), closed=False)
    assert pickle.loads(pickle.dumps(tour)).plot(ax=ax) is ax
    walk, arrows = ax.collections
    stops = np.add(tour.vertices, (100, 50))
    lines = np.array(walk.get_segments())
    assert np.allclose(lines[:, 0], stops[:-1]) and np.allclose(lines[:, -1], stops[1:])
    assert len(np.unique(lines[:, 8].round(6), axis=0)) == len(lines)  # no step hides another
    assert walk.get_array().tolist() == list(range(1, len(lines) + 1))
    moves = np.diff(stops, axis=0)[arrows.get_array() - 1]
    assert (np.column_stack([arrows.U, arrows.V]) * moves).sum(axis=1).min() >= 0
    assert (marked(ax, "start"), marked(ax, "end")) == (stops[:1].tolist(), stops[-1:].tolist())


def test_a_flow_is_drawn_where_it_is_asked_to_be(ax):
    network = Network([("s", "a"), ("a", "t"), ("t", "s")], capacity=[2, 5, 1])
    flow = FlowSolver(network, source="s", sink="t").solve()
    pickle.loads(pickle.dumps(flow)).plot(ax=ax, positions={"s": (0, 0), "a": (1, 1), "t": (2, 0)})
    assert segments(ax, keyed(ax, "full")) == [[[0, 0], [1, 1]]]
    with pytest.raises(InputError, match="solve it again"):
        dataclasses.replace(flow, _problem=None).plot(ax=ax)


@pytest.mark.parametrize("pickled", [False, True])
def test_a_large_assignment_is_a_matrix(ax, pickled):
    scores = np.random.default_rng(0).random((118, 58))
    solution = BipartiteSolver(scores, 3, at_most(8)).solve()
    (pickle.loads(pickle.dumps(solution)) if pickled else solution).plot(ax=ax)
    centres = [cell.vertices[:4].mean(axis=0) for cell in ax.collections[0].get_paths()]
    assert [(row, column) for column, row in centres] == solution.pairs
    assert not ax.images if pickled else np.array_equal(ax.images[0].get_array(), scores)


def test_a_graph_with_nothing_in_it(ax):
    assert max_weight_matching(Graph([])).plot(ax=ax).get_title().startswith("0 edges")
    assert "0 steps" in postman_tour(Network([])).plot(ax=ax).get_title()


@pytest.mark.parametrize("count", [30, layout.MOST_REFINED + 1])
def test_a_layout_keeps_neighbours_close_and_all_vertices_apart(count):
    ring = np.column_stack([np.arange(count), np.roll(np.arange(count), 1)])
    points = layout.spread(count + 3, np.r_[ring, [[count, count + 1]]]) @ [1, 1j]
    assert np.abs(np.diff(points[ring])).max() < 2
    assert len(np.unique(points)) == count + 3


@pytest.mark.parametrize(
    ("line", "name", "status"),
    [
        ("match --max", "players.csv", 0),
        ("assign --max --left 1 --right 1", "reviewers.csv", 1),
        ("paths --source depot --to quay", "tolls.csv", 0),
        ("postman", "trails.csv", 0),
        ("flow --source well --sink town", "pipes.csv", 0),
        ("flow --source well --sink town --amount 99", "pipes.csv", 1),
    ],
)
def test_the_command_line_draws(tmp_path, line, name, status):
    image = tmp_path / "picture.png"
    assert fcore(line + " {} --plot {}", EXAMPLES / name, image).exit_code == status
    assert image.read_bytes().startswith(b"\x89PNG")
    assert list(tmp_path.iterdir()) == [image]


def test_without_matplotlib_the_command_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setattr("fcore.plots.canvas.find_spec", lambda name: None)
    result = fcore("match {} --max --plot {}", EXAMPLES / "players.csv", tmp_path / "a.png")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "pip install matplotlib" in result.stderr


def test_positions_in_a_frame_follow_its_index(ax):
    pandas = pytest.importorskip("pandas")
    places = pandas.DataFrame({"x": [5, 0, 1], "y": [5, 0, 2]}, index=[*"cab"])
    max_weight_matching(Graph([("a", "b"), ("b", "c")], [2, 1])).plot(ax=ax, positions=places)
    assert segments(ax, keyed(ax, "chosen")) == [[[0, 0], [1, 2]]]


def test_a_transport_plan_shows_its_masses(ax):
    optimal_transport([1.0], [0.25, 0.75], [[4, 8]]).plot(ax=ax)
    assert ax.get_title() == "2 edges of total weight 7"
    assert "0.25 \N{MULTIPLICATION SIGN} 4" in [text.get_text() for text in ax.texts]
