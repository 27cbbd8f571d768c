"""Pairs a round of a Swiss tournament with an odd number of players.

Players should meet others with the same score, and nobody may meet an opponent twice. The bye is
one more "player", open to those who have not had it and cheapest for the lowest score.
"""

from itertools import combinations

from fcore import Graph, min_weight_perfect_matching

half_points = {"Ann": 4, "Bo": 3, "Cy": 3, "Dara": 2, "Eli": 2, "Fay": 2, "Gus": 0}
played = {
    *(("Ann", "Gus"), ("Bo", "Fay"), ("Cy", "Eli")),
    *(("Ann", "Dara"), ("Bo", "Cy"), ("Fay", "Gus")),
}
had_bye = {"Dara", "Eli"}

# Squaring makes one large gap worse than two small ones.
penalty = {
    (a, b): (half_points[a] - half_points[b]) ** 2
    for a, b in combinations(sorted(half_points), 2)
    if (a, b) not in played
}
for player, score in half_points.items():
    if player not in had_bye:
        penalty[player, "bye"] = score**2

pairing = min_weight_perfect_matching(Graph(penalty.keys(), penalty.values()))
for a, b in pairing.pairs:
    print(f"{a} has the bye" if b == "bye" else f"{a} plays {b}")
print(f"penalty {pairing.weight}")
