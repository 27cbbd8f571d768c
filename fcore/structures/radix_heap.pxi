# A priority queue for non-negative keys that never fall below the last one popped. Equal keys
# leave in the order they came.
# Needs radix_heap_types.pxi. Provides heap_push, heap_pop and heap_clear.

from fcore.structures.integers cimport leading_zeros, trailing_zeros


cdef inline int heap_bucket(heap_key_t key, heap_key_t last) noexcept nogil:
    cdef heap_key_t unlike = key ^ last
    if sizeof(heap_key_t) > 8 and unlike >> 32 >> 32:
        return 128 - leading_zeros(<uint64_t>(unlike >> 32 >> 32))
    return 64 - leading_zeros(<uint64_t>unlike) if unlike else 0


cdef int heap_enlarge(HeapBucket* bucket, Arena arena) except -1 nogil:
    bucket.entries = <HeapEntry*>arena.resize(
        bucket.entries, 2 * bucket.room + 64, sizeof(HeapEntry)
    )
    bucket.room = 2 * bucket.room + 64
    return 0


cdef inline int heap_push(RadixHeap* heap, Arena arena, HeapEntry entry) except -1 nogil:
    cdef int index = heap_bucket(entry.key, heap.last)
    cdef HeapBucket* bucket = &heap.buckets[index]
    if bucket.count == bucket.room:
        heap_enlarge(bucket, arena)
    bucket.entries[bucket.count] = entry
    bucket.count += 1
    if index:
        heap.filled[(index - 1) >> 6] |= (<uint64_t>1) << ((index - 1) & 63)
    return 0


cdef inline HeapBucket* heap_take_bucket(RadixHeap* heap) noexcept nogil:
    """The lowest filled bucket after bucket 0, or NULL. The caller must empty it."""
    cdef int word = heap.filled[0] == 0
    cdef uint64_t bits = heap.filled[word]
    if bits == 0:
        return NULL
    heap.filled[word] = bits & (bits - 1)
    return &heap.buckets[64 * word + trailing_zeros(bits) + 1]


cdef inline int heap_pop(RadixHeap* heap, Arena arena, HeapEntry* entry) except -1 nogil:
    """Removes a least entry into `entry`. Returns 0 if there is none."""
    cdef HeapBucket* bucket = &heap.buckets[0]
    cdef Py_ssize_t i, count
    cdef heap_key_t least
    if heap.served == bucket.count:
        heap.served = bucket.count = 0
        bucket = heap_take_bucket(heap)
        if bucket == NULL:
            return 0
        count, bucket.count = bucket.count, 0
        least = bucket.entries[0].key
        if count == 1:
            heap.last, entry[0] = least, bucket.entries[0]
            return 1
        for i in range(1, count):
            least = min(least, bucket.entries[i].key)
        heap.last = least
        for i in range(count):
            heap_push(heap, arena, bucket.entries[i])
    entry[0] = heap.buckets[0].entries[heap.served]
    heap.served += 1
    return 1


cdef inline void heap_clear(RadixHeap* heap) noexcept nogil:
    cdef HeapBucket* bucket = &heap.buckets[0]
    while bucket != NULL:
        bucket.count = 0
        bucket = heap_take_bucket(heap)
    heap.served = 0
    heap.last = 0
