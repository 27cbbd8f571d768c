"""Plans the shortest round trip that walks every trail of a park."""

from collections import Counter
from pathlib import Path

from fcore import postman_tour, read_graph

trails = read_graph(Path(__file__).with_name("trails.csv"), weight="km")

tour = postman_tour(trails, start="gate")
print(" - ".join(tour.vertices))
print(f"{tour.weight} km, for {trails.weights.sum():.1f} km of trails")
for edge, times in sorted(Counter(tour.edge_ids.tolist()).items()):
    if times > 1:
        print("twice: {} to {}".format(*trails.edges[edge]))
