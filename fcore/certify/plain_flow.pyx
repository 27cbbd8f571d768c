"""The conditions of flow.py for the plainest networks, checked without the GIL."""

from libc.stdint cimport INT64_MAX, int64_t

from fcore.structures.integers cimport int128_t

from fcore.model.errors import CertificateError

cdef extern from *:
    bint add_overflows "__builtin_add_overflow"(...) noexcept nogil


cdef int reject(const char* fault, Py_ssize_t place) except -1 nogil:
    with gil:
        raise CertificateError("a flow failed its check: " + fault.decode().format(place))


cdef int check_plain_flow(const PlainFlow* claim, int64_t* unsent) except -1 nogil:
    """Raises CertificateError unless the flow is cheapest. `unsent` is scratch for each vertex."""
    cdef Py_ssize_t arc, vertex, tail, head
    cdef int64_t flow
    cdef int128_t reduced
    for vertex in range(claim.vertex_count):
        unsent[vertex] = claim.supply[vertex]
    for arc in range(claim.arc_count):
        tail, head, flow = claim.ends[2 * arc], claim.ends[2 * arc + 1], claim.flows[arc]
        if not claim.lower[arc] <= flow <= min(claim.capacity[arc], INT64_MAX - 1):
            reject("arc {} is outside its bounds", arc)
        reduced = <int128_t>claim.cost[arc] + claim.potentials[tail] - claim.potentials[head]
        if reduced < 0 and flow < claim.capacity[arc]:
            reject("arc {} has room at a negative reduced cost", arc)
        if reduced > 0 and flow > claim.lower[arc]:
            reject("arc {} carries needless flow at a positive reduced cost", arc)
        if (
            add_overflows(unsent[tail], -flow, &unsent[tail])
            or add_overflows(unsent[head], flow, &unsent[head])
        ):
            reject("the flows at the ends of arc {} add up to 2**63 or more", arc)
    for vertex in range(claim.vertex_count):
        if unsent[vertex]:
            reject("vertex {} does not send out its supply", vertex)
    return 0
