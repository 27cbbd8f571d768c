"""Ctrl-C, time limits and progress reports for long loops."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY

from concurrent.futures import CancelledError
from time import monotonic

from fcore.model.errors import TimeLimitError
from fcore.model.progress import Progress

cdef int64_t WORK_BETWEEN_CHECKS = 1 << 20
cdef double SECONDS_BETWEEN_REPORTS = 0.1


@cython.final
cdef class Monitor:
    """Watches one solve on one thread. Kernels call `poll`; Python code calls `check`."""

    def __init__(self, time_limit=None, callback=None):
        self.budget = WORK_BETWEEN_CHECKS
        self.stage, self.threads = "starting", 1
        self.started = monotonic()
        self.reported = -INFINITY
        self.time_limit = INFINITY if time_limit is None else time_limit
        self.callback = callback

    def __enter__(self):
        return self

    def __exit__(self, kind, error, traceback):
        pass

    def begin(self, str stage, total=0):
        """Starts a stage of `total` steps, 0 if unknown."""
        self.stage, self.done, self.total = stage, 0, total
        self.check()

    def worker(self):
        """A monitor for another thread, with the same deadline, no reports and no more threads."""
        cdef Monitor child = Monitor(self.time_limit)
        child.started, child.stage, child.parent = self.started, self.stage, self
        return child

    def cancel(self):
        """Makes the next check raise CancelledError, here and in the workers."""
        self.cancelled = True

    cpdef int check(self) except -1:
        cdef Monitor owner = self
        cdef double seconds
        self.budget = WORK_BETWEEN_CHECKS
        PyErr_CheckSignals()
        while owner is not None:
            if owner.cancelled:
                raise CancelledError
            owner = owner.parent
        seconds = monotonic() - self.started
        if seconds >= self.time_limit:
            reached = Progress(self.stage, self.done, self.total, seconds)
            raise TimeLimitError(
                f"the time limit of {self.time_limit:g} s ran out at: {reached}", progress=reached
            )
        if self.callback is not None and seconds - self.reported >= SECONDS_BETWEEN_REPORTS:
            self.reported = seconds
            self.callback(Progress(self.stage, self.done, self.total, seconds))
        return 0
