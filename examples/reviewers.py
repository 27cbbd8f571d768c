"""Gives each paper two reviewers, and each reviewer two or three papers.

reviewers.csv scores each reviewer against each paper; an empty cell is a conflict of interest.
"""

from pathlib import Path

from fcore import BipartiteSolver, InfeasibleError, at_most, between, read_graph

scores = read_graph(Path(__file__).with_name("reviewers.csv"))

best = BipartiteSolver(scores, left=between(2, 3), right=2).solve()
papers = {}
for reviewer, paper in best.pairs:
    papers.setdefault(reviewer, []).append(paper)
for reviewer, assigned in papers.items():
    print(f"{reviewer}: {', '.join(assigned)}")
print(f"total score {best.weight}")

# Asking for too much is refused with the reason.
try:
    BipartiteSolver(scores, left=at_most(3), right=3).solve()
except InfeasibleError as error:
    print(f"three reviews each are {error.shortfall} too many: {error}")
