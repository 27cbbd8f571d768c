"""Describes the fcore backend to networkx.

networkx imports this module whenever it is itself imported, which is why it stands outside the
package and imports nothing.
"""

_WHOLE = "Capacities and demands must be whole numbers."
_NOTES = {
    "max_weight_matching": "Among equally good matchings, the choice may differ from networkx's.",
    "min_weight_matching": "Among equally good matchings, the choice may differ from networkx's.",
    "k_factor": "Returns a k-factor of greatest weight.",
    "network_simplex": f"Uses cost scaling instead of the simplex method. {_WHOLE}",
    "min_cost_flow": _WHOLE,
    "min_cost_flow_cost": _WHOLE,
    "max_flow_min_cost": _WHOLE,
}


def get_info() -> dict[str, object]:
    return {
        "backend_name": "fcore",
        "project": "fcore-solver",
        "package": "fcore",
        "short_summary": "Compiled matchings, factors and flows, each checked against a proof.",
        "functions": {name: {"additional_docs": note} for name, note in _NOTES.items()},
    }
