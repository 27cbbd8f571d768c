"""A small problem as a job: set up and worded with the GIL, and solved between without it.

A job scales, searches, checks and totals with no Python in between. Whatever is unusual, refusals
included, it declines and leaves to the ordinary solve.
"""

from cpython.ref cimport PyObject

from fcore.structures.arena cimport Arena
from fcore.structures.monitor cimport Monitor


cdef class Job:
    cdef int set_up(self, problem, Monitor monitor) except -1:
        """Returns whether this kind of job takes the problem."""
        raise NotImplementedError

    cdef int run(self) except -1 nogil:
        """Returns whether the job holds a checked and final answer."""
        with gil:
            raise NotImplementedError

    cdef object worded(self):
        raise NotImplementedError

    def solve(self):
        """Runs the job alone, and returns its `result`."""
        try:
            with nogil:
                self.solved = self.run()
        except OverflowError:
            return None
        return self.result()

    cpdef result(self):
        """That of a job that has run, or None if it declined."""
        return self.worded() if self.solved else None


def run_jobs(list jobs not None):
    """Runs them in turn, and lets go of the GIL once for all."""
    cdef Arena arena = Arena()
    cdef Py_ssize_t i = 0, count = len(jobs)
    cdef PyObject** queue = <PyObject**>arena.take(count, sizeof(PyObject*))
    for i in range(count):
        queue[i] = <PyObject*><Job?>jobs[i]
    i = 0
    while i < count:
        try:
            with nogil:
                while i < count:
                    (<Job>queue[i]).solved = (<Job>queue[i]).run()
                    i += 1
        except OverflowError:  # of the duals
            i += 1
