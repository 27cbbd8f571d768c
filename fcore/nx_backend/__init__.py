"""The networkx backend.

networkx takes any attribute of this module that is named like one of its functions for an
implementation of that function, so nothing else may be defined here.
"""

from fcore.nx_backend.bipartite import (
    eppstein_matching,
    hopcroft_karp_matching,
    minimum_weight_full_matching,
)
from fcore.nx_backend.conversion import convert_from_nx, convert_to_nx
from fcore.nx_backend.factors import eulerize, k_factor, max_weight_matching, min_weight_matching
from fcore.nx_backend.flows import (
    max_flow_min_cost,
    min_cost_flow,
    min_cost_flow_cost,
    network_simplex,
)
from fcore.nx_backend.maximum_flows import (
    maximum_flow,
    maximum_flow_value,
    minimum_cut,
    minimum_cut_value,
)
from fcore.nx_backend.testing import on_start_tests
from fcore.nx_backend.thresholds import should_run

__all__ = [
    "convert_from_nx",
    "convert_to_nx",
    "eppstein_matching",
    "eulerize",
    "hopcroft_karp_matching",
    "k_factor",
    "max_flow_min_cost",
    "max_weight_matching",
    "maximum_flow",
    "maximum_flow_value",
    "min_cost_flow",
    "min_cost_flow_cost",
    "min_weight_matching",
    "minimum_cut",
    "minimum_cut_value",
    "minimum_weight_full_matching",
    "network_simplex",
    "on_start_tests",
    "should_run",
]
