# The storage of radix_heap.pxi. The includer defines heap_key_t (int64_t or int128_t) and a
# struct HeapEntry that has a field `key`.
# Needs heap_key_t and HeapEntry. Provides RadixHeap.

cdef struct HeapBucket:
    HeapEntry* entries
    Py_ssize_t count, room

cdef struct RadixHeap:  # all zero when new
    heap_key_t last  # the key last popped; no smaller one may be pushed
    uint64_t filled[2]  # bit i: bucket i + 1 has entries
    Py_ssize_t served  # entries of bucket 0 already popped
    HeapBucket buckets[128]  # bucket i: keys whose highest bit unlike `last` is bit i - 1
