from typing import final

from typing_extensions import disjoint_base

from fcore.model.arrays import Bools
from fcore.model.graph import Graph
from fcore.model.problem import FactorProblem
from fcore.solvers.job import Job
from fcore.structures.monitor import Monitor

@disjoint_base
class FactorJob(Job): ...

@disjoint_base
class ListedJob(FactorJob): ...

@final
class JoinJob(ListedJob): ...

@final
class AssignmentJob(FactorJob): ...

def job_for(problem: FactorProblem, monitor: Monitor) -> Job | None: ...
def join_job_for(graph: Graph, terminals: Bools, monitor: Monitor) -> Job | None: ...
