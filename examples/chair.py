"""The questions that a programme chair asks after the first assignment of reviewers."""

from itertools import islice
from pathlib import Path

from fcore import BipartiteSolver, Graph, InfeasibleError, between, read_graph

scores = read_graph(Path(__file__).with_name("reviewers.csv"))
solver = BipartiteSolver(scores, left=between(2, 3), right=2)
first = solver.solve()
print(f"first assignment: total score {first.weight}")

# Two conflicts of interest come to light.
conflicts = [("Ada", "Blossoms"), ("Ben", "Flows")]
solver = solver.restrict(forbidden=conflicts)
plan = solver.solve(start=first)
print(f"without the conflicts: {plan.weight}")

# What would this pair cost?
for pair in [("Chi", "Tours"), ("Ada", "Primes")]:
    try:
        wished = solver.restrict(forced=[pair]).solve(start=plan)
        print(f"{pair[0]} on {pair[1]} would cost {plan.weight - wished.weight:.1f}")
    except InfeasibleError as error:
        print(f"{pair[0]} on {pair[1]} cannot be had: {error}")

# How close are the runners-up, and how good can the worst review be?
print("the best four:", [each.weight for each in islice(solver.ranked(), 4)])
fair = BipartiteSolver(scores, between(2, 3), 2, objective="maximin").restrict(forbidden=conflicts)
print(f"the worst score can be {scores.weights[fair.solve().edge_ids].min()}")

# Eva drops out after the invitations have gone. A bonus on each pair of the plan, greater than any
# total score, makes the fewest changes come first and the scores second.
most = {"Ada": 4, "Ben": 4, "Chi": 4, "Dev": 4, "Eva": 0}
weights = scores.weights.copy()
weights[plan.edge_ids] += 100
loyal = Graph(scores.edges, weights, bipartite=True)
remaining = BipartiteSolver(loyal, left=between(0, most), right=2).restrict(forbidden=conflicts)
moved = sorted(set(remaining.solve(start=plan).pairs) - set(plan.pairs))
print(f"Eva drops out: {len(moved)} reviews change hands")
for reviewer, paper in moved:
    print(f"  {reviewer} takes {paper}")
