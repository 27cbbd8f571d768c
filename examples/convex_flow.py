"""Meets the demand of two towns from two power stations whose cost rises with their output.

Each station is an arc from "fuel" with a convex cost: a price for each block of megawatts.
"""

import math

from fcore import FlowSolver, Network, convex

arcs = {
    # arc: (capacity, cost)
    ("fuel", "hydro"): (math.inf, convex([5, 20, 60], lengths=[40, 30, 30])),
    ("fuel", "gas"): (math.inf, convex([25, 30, 45], lengths=50)),
    ("hydro", "hill town"): (60, 1),
    ("hydro", "port"): (20, 4),
    ("gas", "hill town"): (30, 3),
    ("gas", "port"): (90, 1),
}
capacity, cost = zip(*arcs.values(), strict=True)
network = Network(arcs.keys(), capacity=capacity, cost=cost)

flow = FlowSolver(network, supply={"fuel": 170, "hill town": -70, "port": -100}).solve()
for (tail, head), megawatts in zip(network.arcs, flow.flows, strict=True):
    print(f"{tail} to {head}: {megawatts} MW")
print(f"cost {flow.cost}")
