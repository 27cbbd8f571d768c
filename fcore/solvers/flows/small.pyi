from typing import final

from fcore.model.network import FlowProblem
from fcore.solvers.job import Job
from fcore.structures.monitor import Monitor

@final
class FlowJob(Job): ...

def flow_job_for(problem: FlowProblem, monitor: Monitor) -> Job | None: ...
