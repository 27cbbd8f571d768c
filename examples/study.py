"""Matches two controls to each treated subject of a made-up study, from table to matched table.

The first match looks at the covariates alone. The second has fine balance: the controls as a whole
come from the hospitals in the same proportions as the treated, though a pair need not share one.
"""

from pathlib import Path

import pandas as pd

from fcore import BipartiteSolver, FlowSolver, Graph, Network, at_most

COVARIATES, EACH = ["age", "income", "visits"], 2

table = pd.read_csv(Path(__file__).with_name("subjects.csv"), index_col="id")
treated, controls = table[table.treated == "yes"], table[table.treated == "no"]
graph = Graph.from_points(treated[COVARIATES], "mahalanobis", Y=controls[COVARIATES], labels=True)


def report(name, chosen):
    """The difference of the means in standard deviations, and the shares of the hospitals."""
    spread = ((treated[COVARIATES].var() + controls[COVARIATES].var()) / 2) ** 0.5
    gaps = (treated[COVARIATES].mean() - chosen[COVARIATES].mean()) / spread
    shares = chosen.hospital.value_counts(normalize=True).sort_index()
    print(f"{name:13}", *(f"{c} {gap:+.2f}" for c, gap in gaps.items()), sep="  ", end="  ")
    print(*(f"{hospital} {share:.0%}" for hospital, share in shares.items()), sep="  ")


nearest = BipartiteSolver(graph, EACH, at_most(1), objective="min").solve()

# A unit flows from a treated subject to a control, and on to the control's hospital. What each
# hospital demands fixes how many of its controls are chosen.
onward = list(controls.hospital.items())
network = Network([*graph.edges, *onward], capacity=1, cost=[*graph.weights, *[0] * len(onward)])
supply = dict.fromkeys(treated.index, EACH) | (-EACH * treated.hospital.value_counts()).to_dict()
flow = FlowSolver(network, supply=supply).solve()

pairs = pd.DataFrame(graph.edges, columns=["partner", "id"]).assign(distance=graph.weights)
matched = pairs[flow.flows[: graph.edge_count] > 0].join(controls, on="id")

report("treated", treated)
report("all controls", controls)
report("nearest", controls.loc[[control for _, control in nearest.pairs]])
report("fine balance", matched)
print(f"total distance {nearest.weight:.1f}, and with fine balance {flow.cost:.1f}")
print(matched.head(4).to_string(index=False))
