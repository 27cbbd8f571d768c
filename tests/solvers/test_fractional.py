"""Fractional flows and optimal transport, against scipy.optimize.linprog."""

import json
import math
import pickle
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog
from scipy.sparse import csr_array
from support.soak import cases

from fcore import (
    CertificateError,
    FlowSolver,
    Graph,
    InfeasibleError,
    InputError,
    Network,
    UnboundedError,
    convex,
    optimal_transport,
)
from fcore.records.flows import flow_certificate_from_record, flow_certificate_record


def test_flows_agree_with_a_linear_program():
    outcomes = set()
    for seed in cases(200):
        rng = np.random.default_rng(seed)
        n, m, scale = rng.integers(3, 9), rng.integers(4, 20), 10.0 ** rng.choice([0, 0, -9])
        ends, places = rng.integers(0, n, (m, 2)), [1, 3, 30][seed % 3]
        rates = (np.eye(n)[ends[:, 0]] - np.eye(n)[ends[:, 1]]).T
        some = (rng.random(m) * (rng.random(m) < 0.6)).round(places)
        capacity = (some + rng.choice([0, 0, 0.3, 1e18, math.inf], m)).round(places) + 0.5 * (
            np.arange(m) == 0
        )
        capacity, lower = np.maximum(capacity, some), some * (rng.random(m) < 0.1)
        cost = rng.normal(1, 1, m).round([0, 2, 30][rng.integers(3)])
        cost[capacity == 1e18] = abs(cost[capacity == 1e18])
        supply = (rates @ some * rng.choice([1, 1, 1, 3])).round(places)
        network = Network(
            ends, capacity=capacity * scale, lower=lower * scale, cost=cost, vertices=n
        )
        bounds = np.column_stack([lower, np.where(capacity < 1e17, capacity, math.inf)])
        solver = FlowSolver(network, supply=supply * scale)
        expected = linprog(cost, A_eq=rates, b_eq=supply, bounds=bounds)
        outcomes.add(expected.status)
        if (
            expected.status == 2
            and linprog(0 * cost, A_eq=rates, b_eq=supply, bounds=bounds).status
        ):
            with pytest.raises(InfeasibleError) as refusal:
                solver.solve()
            solver.verify(refusal.value)
        elif expected.status and (capacity[capacity > 1e17] == math.inf).all():
            with pytest.raises(UnboundedError):
                solver.solve()
        elif not expected.status:
            flow = solver.solve()
            assert flow.cost / scale == pytest.approx(expected.fun, abs=1e-8)
            assert (lower * scale <= flow.flows).all() and (flow.flows <= capacity * scale).all()
            assert rates @ flow.flows / scale == pytest.approx(supply, abs=1e-13)
            record = json.loads(json.dumps(flow_certificate_record(flow.certificate)))
            solver.verify(replace(flow, certificate=flow_certificate_from_record(record)))
    assert outcomes == {0, 2, 3}


def test_maximum_flows_agree_with_networkx():
    for seed in cases(60):
        rng = np.random.default_rng(seed)
        graph = nx.gnp_random_graph(12, 0.4, seed, directed=True)
        for tail, head, data in graph.edges(data=True):
            outer = seed % 2 and (tail == 0) != (head == 11)
            data["capacity"] = (
                1e18
                if outer and (tail + head) % 3 == 0 and {tail, head} != {0, 11}
                else rng.random() / 3
            )
        solver = FlowSolver(graph, source=0, sink=11)
        flow = solver.solve()
        pickle.loads(pickle.dumps(solver)).verify(pickle.loads(pickle.dumps(flow)))
        expected = nx.maximum_flow_value(
            graph, 0, 11, flow_func=nx.flow.edmonds_karp, backend="networkx"
        )
        assert flow.value == flow.cut.capacity == pytest.approx(expected, rel=1e-13)


def test_capacities_of_many_sizes():
    for seed in cases(60):
        rng = np.random.default_rng(seed)
        graph = nx.gnp_random_graph(10, 0.3, seed, directed=True)
        exact = graph.copy()
        for edge in graph.edges:
            graph.edges[edge]["capacity"] = capacity = 10 ** rng.uniform(-12, 12)
            exact.edges[edge]["capacity"] = Fraction(capacity)
        solver = FlowSolver(graph, source=0, sink=9)
        solver.verify(flow := solver.solve())
        expected = nx.maximum_flow_value(exact, 0, 9, backend="networkx")
        assert flow.value == pytest.approx(float(expected), rel=1e-12, abs=0)


def test_short_decimals_are_exact():
    arcs = [tuple(name) for name in ("ab", "ba", "ac", "sa", "sb", "at", "bt", "ct")]
    flow = FlowSolver(
        Network(arcs, capacity=[1, 0.1, 2, 2, 2, 1, 1, 2]), source="s", sink="t"
    ).solve()
    assert (flow.value, set(flow.cut.source_side)) == (3.1, {"s", "b"})
    flow = FlowSolver(Network([(0, 2), (1, 2)], cost=0.1), supply=[0.1, 0.2, -0.3]).solve()
    assert (flow.flows.tolist(), flow.cost, flow.error_bound) == ([0.1, 0.2], 0.03, 0)


def test_vertex_bounds_and_convex_pieces():
    network = Network(
        [(0, 1), (1, 2), (0, 2)], cost=[convex([1, 2], [0.1, 0.2]), 0, 5], vertex_capacity={1: 0.25}
    )
    flow = FlowSolver(network, supply=[1, 0, -1]).solve()
    assert (flow.flows.tolist(), flow.cost) == ([0.25, 0.25, 0.75], 4.15)


def test_refusals_speak_in_the_callers_amounts():
    with pytest.raises(InfeasibleError, match=r"receive 0.75 units, but only 0.5 can") as refusal:
        FlowSolver(Network([(0, 1)], capacity=0.5), supply=[0.75, -0.75]).solve()
    assert (refusal.value.shortfall, refusal.value.witness.capacity) == (0.25, 0.5)
    with pytest.raises(InfeasibleError, match="supplies add up to"):
        FlowSolver(Network([(0, 1)]), supply=[1 / 3, -0.3333]).solve()
    with pytest.raises(InputError, match=r"capacity at arc 1 .* bidirected"):
        Network([(0, 1), (0, 1)], capacity=[1, 0.5], signs=[(1, 1)] * 2)
    with pytest.raises(InputError, match=r"supply at vertex 0 .* bidirected"):
        FlowSolver(Network([(0, 1)], signs=[(1, 1)]), supply=0.5)
    for bad in (math.nan, -0.5, -math.inf):
        with pytest.raises(InputError, match="capacity at arc 1"):
            Network([(0, 1), (0, 1)], capacity=[0.5, bad])


def test_damaged_fractional_flows_fail_the_check():
    solver = FlowSolver(Network([(0, 1), (0, 1)], capacity=1 / 3, cost=[1, 2]), supply=[0.5, -0.5])
    flow = solver.solve()
    proof = flow.certificate
    for fields in (
        {"flows": flow.flows[::-1]},
        {"flows": None},
        {"value": 0.51},
        {"certificate": replace(proof, step=None)},
        {"certificate": replace(proof, step=2 * proof.step)},
        {"certificate": replace(proof, steps=None)},
        {"certificate": replace(proof, ceiling=0.1)},
        {"certificate": replace(proof, steps=proof.steps[::-1]), "flows": flow.flows[::-1]},
        {"certificate": replace(proof, steps=proof.steps // 2), "flows": flow.flows / 2},
    ):
        with pytest.raises(CertificateError):
            solver.verify(replace(flow, **fields))


@pytest.mark.parametrize("amount", [2, Fraction(2, 7), Decimal("0.2"), 0.25])
def test_the_backend_answers_in_the_kind_of_number_it_was_given(amount):
    weight = Decimal("2.1") if isinstance(amount, Decimal) else Fraction(7, 3)
    graph = nx.DiGraph([(0, 1, {"weight": weight, "capacity": 3 * amount})])
    nx.set_node_attributes(graph, {0: -amount, 1: amount}, "demand")
    for call in (nx.network_simplex, lambda G, **how: nx.maximum_flow(G, 0, 1, **how)):
        ours, theirs = call(graph, backend="fcore"), call(graph, backend="networkx")
        assert ours == theirs and type(ours[0]) is type(theirs[0])


def test_transports_agree_with_a_linear_program():
    outcomes = set()
    for seed in cases(150):
        rng = np.random.default_rng(seed)
        rows, columns = rng.integers(1, 9 if seed % 5 else 70, 2)
        allowed = rng.random((rows, columns)) < rng.choice([0.3, 0.8, 1])
        some = (
            rng.random((rows, columns))
            * (rng.random((rows, 1)) < 0.8)
            * (rng.random(columns) < 0.8)
        )
        some *= allowed if seed % 4 else 1
        some = [some / (some.sum() or 1), some.round(2), (9 * some).astype(int)][seed % 3]
        supply, demand = some.sum(axis=1), some.sum(axis=0)
        cost = rng.normal(size=(rows, columns)).round([0, 2, 30][rng.integers(3)])
        sums = np.vstack([np.eye(rows).repeat(columns, axis=1), np.tile(np.eye(columns), rows)])
        bounds = [(0, None if free else 0) for free in allowed.flat]
        expected = linprog(
            cost.ravel(), A_eq=csr_array(sums), b_eq=np.r_[supply, demand], bounds=bounds
        )
        outcomes.add(expected.status)
        cost = np.where(allowed, cost, math.inf)
        if expected.status:
            with pytest.raises(InfeasibleError, match="left over"):
                optimal_transport(supply, demand, cost)
            continue
        found = optimal_transport(supply, demand, cost)
        plan, (u, v) = found.to_sparse().toarray(), found.potentials
        assert found.weight == pytest.approx(expected.fun, abs=1e-6)
        assert sums @ plan.ravel() == pytest.approx(np.r_[supply, demand], abs=1e-11)
        assert (u[:, None] + v <= cost + 1e-9).all()
        assert u @ supply + v @ demand == pytest.approx(found.weight, abs=1e-9)
    assert outcomes == {0, 2}


@pytest.mark.parametrize("filler", [1e18, 1e300, 2**200])
def test_prices_beside_fillers(filler):
    cost = [[1, filler, 3], [filler, 2, 1]]
    found = optimal_transport([0.5, 0.5], [0.25, 0.25, 0.5], cost)
    (u, v), plan = found.potentials, found.to_sparse().toarray()
    assert found.weight == 1.75
    assert (u[:, None] + v)[plan > 0].tolist() == [1, 3, 2, 1]


def test_transport_follows_labels_and_capacities():
    routes = [("a", "x"), ("a", "y"), ("b", "x"), ("b", "y")]
    graph = Graph(routes, [0, 1, 1, 0], capacity=[1, 9, 9, math.inf], bipartite=True)
    found = optimal_transport(pd.Series({"b": 0.5, "a": 1.5}), {"y": 0.5, "x": 1.5}, graph)
    assert (found.weight, found.counts.tolist()) == (1, [1, 0.5, 0.5])
    assert pickle.loads(pickle.dumps(found)).pairs == routes[:3]


@pytest.mark.parametrize(
    ("supply", "demand", "message"),
    [
        ([0.5, 0.5], [0.5, 0.5001], "add up to 1, but the demands to 1.0001"),
        ([1.5, -0.5], [0.5, 0.5], "supply at entry 1"),
        ([0.5, 0.5], [math.nan, 0.5], "demand at entry 0 is NaN"),
        (1, [0.5, 0.5], "sequence of masses"),
        ([1], [0.5, 0.5], r"shape \(2, 2\), but there are 1 supplies"),
    ],
)
def test_bad_masses_are_named(supply, demand, message):
    with pytest.raises(InputError, match=message):
        optimal_transport(supply, demand, np.eye(2))


def test_totals_that_nearly_agree_count_as_equal():
    assert optimal_transport([0.5, 0.5], [0.5, 0.5 + 1e-10], np.eye(2)).weight == 0


def test_the_table_of_a_plan_has_its_masses_even_if_all_are_1():
    plan = optimal_transport([1, 1], [1, 1], [[0, 1], [1, 0]])
    assert plan.to_pandas()["count"].tolist() == [1, 1]
