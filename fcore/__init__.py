"""Pick the best set of edges in a graph under degree limits, with a proof.

The names in ``__all__`` are the public interface. Every submodule is private.
"""

from importlib.util import find_spec as _find_spec

if _find_spec("fcore.structures.monitor") is None:
    raise ImportError(
        f"fcore was imported from {__path__[0]}, a source tree whose extensions are not built. "
        "Build them with `pip install -e .` in the checkout, or start Python in another folder "
        "to use an installed copy."
    )

from fcore import plots as _plots  # noqa: F401 - gives results their plot method
from fcore._moved import keep_old_paths as _keep_old_paths
from fcore.gsp.tree import GspNode, GspTree
from fcore.io.graphs import read_graph
from fcore.io.networks import read_network
from fcore.model.costs import convex
from fcore.model.degrees import at_least, at_most, between
from fcore.model.errors import (
    CertificateError,
    FcoreError,
    InfeasibleError,
    InputError,
    LimitError,
    NegativeCycleError,
    TimeLimitError,
    UnboundedError,
)
from fcore.model.flow import Cut, Flow, FlowCertificate
from fcore.model.forest import Blossom
from fcore.model.graph import Graph
from fcore.model.network import Network
from fcore.model.progress import Progress
from fcore.model.solution import (
    BottleneckCertificate,
    Certificate,
    ExactCertificate,
    RankCertificate,
    Solution,
    Witness,
)
from fcore.model.standard import Duals
from fcore.model.tour import Tour
from fcore.solvers.factors.assignment import linear_sum_assignment
from fcore.solvers.factors.batch import Batch
from fcore.solvers.factors.perturbations import Perturbations
from fcore.solvers.factors.roles import EdgeRoles
from fcore.solvers.factors.solver import (
    BipartiteSolver,
    BMatchingSolver,
    FFactorSolver,
    max_weight_matching,
    min_weight_perfect_matching,
)
from fcore.solvers.factors.transport import optimal_transport
from fcore.solvers.flows.solver import FlowSolver
from fcore.solvers.many.distribution import solve_many
from fcore.solvers.paths.solver import GspTreeSolver
from fcore.solvers.tours.joins import min_t_join, verify_t_join
from fcore.solvers.tours.postman import postman_tour, verify_tour

_keep_old_paths(globals())

__version__ = "0.1.0"

__all__ = [
    "BMatchingSolver",
    "Batch",
    "BipartiteSolver",
    "Blossom",
    "BottleneckCertificate",
    "Certificate",
    "CertificateError",
    "Cut",
    "Duals",
    "EdgeRoles",
    "ExactCertificate",
    "FFactorSolver",
    "FcoreError",
    "Flow",
    "FlowCertificate",
    "FlowSolver",
    "Graph",
    "GspNode",
    "GspTree",
    "GspTreeSolver",
    "InfeasibleError",
    "InputError",
    "LimitError",
    "NegativeCycleError",
    "Network",
    "Perturbations",
    "Progress",
    "RankCertificate",
    "Solution",
    "TimeLimitError",
    "Tour",
    "UnboundedError",
    "Witness",
    "at_least",
    "at_most",
    "between",
    "convex",
    "linear_sum_assignment",
    "max_weight_matching",
    "min_t_join",
    "min_weight_perfect_matching",
    "optimal_transport",
    "postman_tour",
    "read_graph",
    "read_network",
    "solve_many",
    "verify_t_join",
    "verify_tour",
]
