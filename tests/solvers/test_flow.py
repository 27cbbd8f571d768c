import json
import math
import pickle
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from support.networks import expected, random_case
from support.soak import cases

from fcore import (
    Flow,
    FlowSolver,
    InfeasibleError,
    InputError,
    LimitError,
    Network,
    TimeLimitError,
    UnboundedError,
    convex,
    read_network,
)
from fcore.records.flows import flow_certificate_from_record, flow_certificate_record

METHODS = ["combinatorial", "algebraic"]
both_methods = pytest.mark.parametrize("method", METHODS)


def outcome(solver, method, presolve=None):
    try:
        flow = solver.solve(method=method, presolve=presolve)
    except InfeasibleError as error:
        assert error.shortfall > 0
        assert error.vertices
        solver.verify(pickle.loads(pickle.dumps(error)))
        return "infeasible"
    except UnboundedError as error:
        assert error.edge_ids
        return "unbounded"
    plain = json.loads(json.dumps(flow_certificate_record(flow.certificate)))
    solver.verify(Flow(flow.value, flow.cost, flow.flows, flow_certificate_from_record(plain)))
    return flow.value, flow.cost


def between(arcs, method="auto", **options):
    network = Network([tuple(arc) for arc in arcs.split()], **options)
    return FlowSolver(network, source="s", sink="t").solve(method=method)


def test_both_methods_agree_with_an_integer_program():
    for seed in cases(150):
        case = random_case(seed)
        best = expected(case)
        for run in [("combinatorial",), ("algebraic", False), ("algebraic", True)]:
            assert outcome(case.solver(), *run) == best, (seed, run)


@pytest.mark.parametrize("factor", [2**60, 0.125])
def test_scaling_the_costs_scales_the_answer(factor):
    for seed in cases(60):
        case = random_case(seed)
        plain = outcome(case.solver(), "auto")
        scaled = plain if isinstance(plain, str) else (plain[0], plain[1] * factor)
        assert outcome(case.solver(factor), "auto") == scaled, seed


@both_methods
@pytest.mark.parametrize(
    ("arcs", "options", "value", "cost"),
    [
        pytest.param("st", {"capacity": 5}, 5, 0, id="arc from source to sink"),
        pytest.param("sa at", {"cost": 1}, 1, 2, id="filler carries no free flow"),
        pytest.param("sa as", {"cost": [-1, 0]}, 0, -1, id="negative cycle through source"),
        pytest.param("sa as", {"lower": [1, 0]}, 0, 0, id="lower bound returns to source"),
        pytest.param("sa at", {"lower": [1, 0]}, 1, 0, id="lower bound at a terminal"),
        pytest.param("ta as", {"lower": [1, 0]}, -1, 0, id="negative value"),
        pytest.param(
            "aa sa sa",
            {"lower": [1, 0, 0], "signs": [(-1, -1), (1, 1), (1, -1)], "vertex_capacity": 2},
            None,
            None,
            id="loop with two in-ends counts twice",
        ),
    ],
)
def test_cases_that_the_printed_reduction_gets_wrong(method, arcs, options, value, cost):
    options = {"capacity": 1, "vertex_capacity": 1, "vertices": list("sat"), **options}
    if value is None:
        with pytest.raises(InfeasibleError):
            between(arcs, method, **options)
    else:
        flow = between(arcs, method, **options)
        assert (flow.value, flow.cost) == (value, cost)


@both_methods
def test_a_capacity_beyond_32_bits_is_carried_exactly(method):
    flow = between("st", method, capacity=2**32 + 5, cost=2**62)
    assert flow.flows.tolist() == [flow.value] == [2**32 + 5]
    assert flow.cost == (2**32 + 5) * 2**62


def test_large_capacities_beside_unlimited_ones():
    flow = between("sa ab bt ba", capacity=[2**60, math.inf, 2**60 + 1, math.inf], cost=3)
    assert (flow.value, flow.cost) == (2**60, 9 * 2**60)
    with pytest.raises(LimitError):
        between("sa sa ab bt bt", capacity=[2**61, 2**61, math.inf, 2**61, 2**61])


def test_the_most_negative_cost():
    assert between("sa at", capacity=3, cost=-(2**63)).cost == -6 * 2**63


def test_convex_work_does_not_grow_with_the_capacity():
    costs = [convex([1, 5], [2**40, math.inf]), convex([2, 3, 9], 2**39)]
    network = Network([(0, 1), (0, 1)], cost=costs)
    flow = FlowSolver(network, supply=[2**42, -(2**42)]).solve()
    assert flow.flows.tolist() == [3 * 2**40, 2**40]
    assert flow.cost == 2**40 + 5 * 2**41 + 5 * 2**39


def test_a_table_of_convex_costs():
    network = Network(np.array([[0, 1], [0, 1]]), cost=convex(np.array([[1, 4, 9], [2, 3, 5]])))
    assert FlowSolver(network, supply=[4, -4]).solve().cost == 1 + 2 + 3 + 4


@both_methods
def test_the_cut_has_arcs_and_vertices(method):
    flow = between("sa at sb bt", method, capacity=[5, 5, 1, 5], vertex_capacity={"a": 2})
    cut = flow.cut
    assert (cut.capacity, cut.arc_ids.tolist(), cut.vertices) == (3, [2], ["a"])
    assert cut.source_side == ["s", "a"]


@both_methods
def test_vertex_capacity_spares_the_terminals(method):
    assert between("sa at sb bt", method, vertex_capacity=1).value == 2


@both_methods
def test_no_idle_flow_circles_on_unlimited_arcs(method):
    arcs = [(u, v) for u in range(4) for v in range(4) if u != v] + [(3, 4)]
    network = Network(arcs, cost=[0] * 12 + [1])
    flows = FlowSolver(network, supply={0: 2, 4: -2}).solve(method=method).flows
    assert nx.is_directed_acyclic_graph(nx.DiGraph([arcs[i] for i in np.flatnonzero(flows)]))


@both_methods
def test_infeasibility_is_explained_in_labels(method):
    arcs = [("mill", "hub"), ("farm", "hub"), ("hub", "shop"), ("farm", "shop"), ("farm", "cafe")]
    network = Network(arcs, capacity=[9, 9, 9, 1, 9], vertex_capacity={"hub": 4})
    supply = {"mill": 3, "farm": 4, "shop": -6, "cafe": -1}
    with pytest.raises(InfeasibleError) as caught:
        FlowSolver(network, supply=supply).solve(method=method)
    error = pickle.loads(pickle.dumps(caught.value))
    assert str(error) == (
        "vertex 'shop' must receive 6 units, but only 5 can reach it, "
        "given the capacity of arc 3 ('farm', 'shop') and of vertex 'hub'"
    )
    assert (error.vertices, error.shortfall, error.witness.capacity) == (["shop"], 1, 5)


@both_methods
def test_unbounded_walks_come_in_order(method):
    with pytest.raises(UnboundedError, match="no maximum") as caught:
        between("at sa st", method, capacity=[math.inf, math.inf, 1])
    assert caught.value.edge_ids == [1, 0]
    with pytest.raises(UnboundedError, match="no minimum") as caught:
        between("st ab ca bc", method, capacity=[1] + [math.inf] * 3, cost=[0, 1, 1, -3])
    assert caught.value.edge_ids in ([1, 3, 2], [3, 2, 1], [2, 1, 3])


@both_methods
def test_a_bidirected_network_needs_whole_units(method):
    triangle = Network([(0, 1), (1, 2), (2, 0)], signs=[(1, 1)] * 3, cost=[1, 2, 4])
    assert FlowSolver(triangle, supply=2).solve(method=method).cost == 7
    with pytest.raises(InfeasibleError, match="vertices 0, 1, 2"):
        FlowSolver(triangle, supply=1).solve(method=method)


def test_decimal_costs_are_exact():
    network = Network([(0, 1), (1, 2), (2, 0)], cost=[0.1, 0.2, -0.3])
    flow = FlowSolver(network, supply={0: 1, 2: -1}).solve()
    assert (flow.cost, flow.error_bound) == (0.3, 0)


def test_a_filler_cost_does_not_hide_small_differences():
    network = Network([(0, 1)] * 3, capacity=2, cost=[1e300, 0.2 / 3, 0.1 / 3])
    flow = FlowSolver(network, supply=[3, -3]).solve()
    assert flow.flows.tolist() == [0, 1, 2]
    assert flow.error_bound < 1e-12


def test_float_costs_stay_within_the_error_bound():
    for seed in cases(10):
        rng = np.random.default_rng(seed)
        graph = nx.gnm_random_graph(12, 60, seed, directed=True)
        cost, capacity = (
            rng.normal(size=60) * 10.0 ** rng.integers(-3, 4, 60),
            rng.integers(1, 9, 60),
        )
        for (_, _, data), unit, room in zip(graph.edges(data=True), cost, capacity, strict=True):
            data.update(weight=int(Fraction(unit) * 2**100), capacity=int(room))
        solver = FlowSolver(Network(graph.edges, capacity=capacity, cost=cost))
        flow = solver.solve()
        solver.verify(flow)
        exact = sum(Fraction(unit) * int(x) for unit, x in zip(cost, flow.flows, strict=True))
        assert flow.cost == float(exact)
        assert (
            0 <= exact - Fraction(nx.min_cost_flow_cost(graph), 2**100) <= flow.error_bound < 1e-9
        )


def test_a_larger_network_agrees_with_networkx():
    rng = np.random.default_rng(0)
    graph = nx.gnm_random_graph(200, 1500, 0, directed=True)
    cost, capacity = rng.integers(-20, 100, 1500), rng.integers(0, 50, 1500)
    for (_, _, data), unit, room in zip(graph.edges(data=True), cost, capacity, strict=True):
        data.update(weight=int(unit), capacity=int(room))
    network = Network(np.array(graph.edges), capacity=capacity, cost=cost)
    flow = FlowSolver(network, source=0, sink=1).solve()
    assert flow.value == nx.maximum_flow_value(graph, 0, 1)
    assert flow.cost == nx.cost_of_flow(graph, nx.max_flow_min_cost(graph, 0, 1))


@both_methods
@pytest.mark.parametrize("signs", [None, []])
def test_the_empty_network(method, signs):
    flow = FlowSolver(Network([], signs=signs)).solve(method=method)
    assert (flow.value, flow.cost, flow.flows.size, flow.cut) == (0, 0, 0, None)


def test_the_networks_own_question_is_the_default():
    network = Network([(0, 1)], capacity=3, source=0, sink=1)
    assert FlowSolver(network).solve().value == 3
    assert FlowSolver(network, supply=0).solve().value == 0
    assert FlowSolver(network, source=1, sink=0).solve().value == 0


def test_options_are_obeyed():
    solver = FlowSolver(Network([(0, 1)], capacity=3), source=0, sink=1)
    with pytest.raises(TimeLimitError):
        solver.solve(time_limit=0)
    with pytest.raises(InputError, match="method"):
        solver.solve(method="simplex")
    with pytest.raises(InputError, match="must be a Network"):
        FlowSolver([(0, 1)])


@pytest.mark.parametrize(
    ("name", "figure", "answer", "methods"),
    [
        ("glpk_sample.min", "cost", 213, METHODS),
        ("glpk_sample.max", "value", 29, METHODS),
        ("boost_genrmf.max", "value", 13, METHODS),
        ("gridgen_Network1.dmx", "cost", 250408004, ["auto"]),
        ("gridgen_Network3.dmx", "cost", 12909051, ["auto"]),
    ],
)
def test_dimacs_files(data, name, figure, answer, methods):
    solver = FlowSolver(read_network(data / "dimacs" / name))
    for method in methods:
        assert getattr(solver.solve(method=method), figure) == answer


def test_a_unit_of_flow_takes_the_shortest_road(data):
    roads = read_network(data / "dimacs" / "rome99.gr")
    assert FlowSolver(roads, supply={1: 1, 3353: -1}).solve().cost == 30305


def from_report(path):
    report = json.loads(path.read_text())
    network = Network(
        [(str(tail), str(head)) for tail, head, _ in report["edges"]],
        capacity=[math.inf if room is None else room for room in report["capacity"]],
        cost=[cost for _, _, cost in report["edges"]],
    )
    return FlowSolver(network, supply=report["supply"]), report["expected"]


@both_methods
@pytest.mark.parametrize(
    "name",
    [
        "nx1283_false_infeasible",
        "nx609_float_costs",
        "nx749_negative_cycle_finite",
        "nx7562_false_unbounded",
        "scipy14540_cost_2pow29",
    ],
)
def test_faults_reported_against_other_libraries(data, method, name):
    solver, answer = from_report(data / "reports" / f"{name}.json")
    assert solver.solve(method=method).cost == answer["min_cost"]


def test_reported_float_capacities(data):
    solver, answer = from_report(data / "reports" / "nx4641_float_capacities.json")
    assert solver.solve().cost == pytest.approx(answer["min_cost"], rel=1e-14)


def test_reported_inputs_that_must_be_refused(data):
    solver, _ = from_report(data / "reports" / "ortools3947_unbalanced.json")
    with pytest.raises(InfeasibleError, match="supplies add up to 2, but the demands to 1"):
        solver.solve()


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
def test_a_networkx_graph_is_taken_with_its_own_attributes(kind):
    graph = kind()
    graph.add_nodes_from([("t", {"demand": 5}), ("s", {"demand": -5}), "idle"])
    graph.add_edge("s", "a", capacity=4, weight=3)
    graph.add_edge("a", "t")
    graph.add_edge("s", "t", capacity=2, weight=7)
    assert FlowSolver(graph).solve().cost == nx.min_cost_flow_cost(graph) == 19
    most = FlowSolver(graph, source="s", sink="t").solve()
    assert (most.value, most.cost, most.flows.tolist()) == (6, 26, [4, 2, 4])
    with pytest.raises(InputError, match="undirected"):
        FlowSolver(graph.to_undirected())
    with pytest.raises(InputError, match="from_networkx"):
        Network(graph)


def test_a_capacity_must_be_a_number():
    for capacity in (None, "3"):
        with pytest.raises(InputError, match="capacity"):
            Network([(0, 1)], capacity=capacity)
    assert (
        FlowSolver(Network([(0, 1)], capacity=Fraction(1, 2)), source=0, sink=1).solve().value
        == 0.5
    )
