from typing import final

from fcore.model.problem import FactorProblem
from fcore.solvers.job import Job
from fcore.structures.monitor import Monitor

class FactorJob(Job): ...

@final
class ListedJob(FactorJob): ...

@final
class AssignmentJob(FactorJob): ...

def job_for(problem: FactorProblem, monitor: Monitor) -> Job | None: ...
