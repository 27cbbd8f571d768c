"""Pairs up colleagues so that exactly k of the pairs cross departments.

Run it as `python examples/cross_department_pairs.py [k]`.
"""

import argparse
import sys
from itertools import combinations

from fcore import FFactorSolver, Graph, InfeasibleError

DEPARTMENTS = {
    "design": ["Ada", "Ben", "Cai", "Dev"],
    "sales": ["Eli", "Fay", "Gus", "Hal"],
    "support": ["Ida", "Jon", "Kim", "Lea"],
}
ALREADY_MET = {("Ada", "Ben"), ("Cai", "Eli"), ("Fay", "Gus"), ("Hal", "Kim"), ("Ida", "Lea")}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("k", type=int, nargs="?", default=3, help="pairs that cross departments")
    wanted = parser.parse_args().k

    department = {person: name for name, people in DEPARTMENTS.items() for person in people}
    pairs = [pair for pair in combinations(department, 2) if pair not in ALREADY_MET]
    # A pair weighs 1 if it crosses, so a pairing weighs its number of crossing pairs.
    crossing = [int(department[first] != department[second]) for first, second in pairs]
    solver = FFactorSolver(Graph(pairs, crossing), 1)

    print("possible numbers of crossing pairs:", solver.achievable_weights())
    try:
        pairing = solver.solve_exact(wanted)
    except InfeasibleError as error:
        print(error, file=sys.stderr)
        return 1
    print(f"a pairing with exactly {pairing.weight}:")
    for first, second in pairing.pairs:
        print(f"  {first} ({department[first]}) and {second} ({department[second]})")
    return 0


if __name__ == "__main__":
    sys.exit(main())
