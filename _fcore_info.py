"""Describes the fcore backend to networkx.

networkx imports this module whenever it is itself imported, which is why it stands outside the
package and imports nothing.
"""

_TIES = "Among equally good answers, the choice may differ from networkx's."
_OWN_FLOW_CORE = "Runs a network simplex or cost scaling, whichever suits the network."
_OWN_ALGORITHM = (
    "Runs fcore's algorithm whichever of networkx's `flow_func` names. Other functions, and "
    "arguments for them, are left to networkx."
)
_NOTES = {
    "max_weight_matching": _TIES,
    "min_weight_matching": _TIES,
    "hopcroft_karp_matching": _TIES,
    "eppstein_matching": _TIES,
    "minimum_weight_full_matching": f"Builds no dense matrix. {_TIES}",
    "eulerize": f"Needs no shortest paths between pairs. {_TIES}",
    "maximum_flow": f"{_OWN_ALGORITHM} {_TIES}",
    "maximum_flow_value": _OWN_ALGORITHM,
    "minimum_cut": _OWN_ALGORITHM,
    "minimum_cut_value": _OWN_ALGORITHM,
    "k_factor": "Returns a k-factor of greatest weight.",
    "network_simplex": f"{_OWN_FLOW_CORE} {_TIES}",
    "min_cost_flow": _TIES,
    "min_cost_flow_cost": _OWN_FLOW_CORE,
    "max_flow_min_cost": _TIES,
}


def get_info() -> dict[str, object]:
    return {
        "backend_name": "fcore",
        "project": "fcore-solver",
        "package": "fcore",
        "short_summary": "Compiled matchings, factors and flows, each checked against a proof.",
        "functions": {name: {"additional_docs": note} for name, note in _NOTES.items()},
    }
