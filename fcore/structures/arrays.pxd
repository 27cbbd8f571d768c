# distutils: include_dirs = NUMPY_INCLUDE
"""NumPy arrays through its C interface, for callers to whom a tenth of a microsecond matters.

A module that uses this calls `import_numpy` first.
"""

from libc.stdint cimport int64_t
from libc.string cimport memcpy


cdef extern from *:
    """
    #define NPY_NO_DEPRECATED_API NPY_1_7_API_VERSION
    #include "numpy/arrayobject.h"
    #define FCORE_ARRAY(object) ((PyArrayObject*)(object))
    #define fcore_item_type(o) \\
        (!PyArray_CheckExact(o) || !PyArray_ISNOTSWAPPED(FCORE_ARRAY(o)) ? -1 \\
        : PyArray_TYPE(FCORE_ARRAY(o)) == NPY_LONGLONG ? NPY_INT64 : PyArray_TYPE(FCORE_ARRAY(o)))
    #define fcore_is_dense(o) PyArray_ISCARRAY_RO(FCORE_ARRAY(o))
    #define fcore_axes(o) PyArray_NDIM(FCORE_ARRAY(o))
    #define fcore_shape(o) ((Py_ssize_t*)PyArray_DIMS(FCORE_ARRAY(o)))
    #define fcore_strides(o) ((Py_ssize_t*)PyArray_STRIDES(FCORE_ARRAY(o)))
    #define fcore_data(o) PyArray_DATA(FCORE_ARRAY(o))
    #define fcore_freeze(o) PyArray_CLEARFLAGS(FCORE_ARRAY(o), NPY_ARRAY_WRITEABLE)
    #define fcore_new_array(axes, shape, type) PyArray_SimpleNew(axes, (npy_intp*)(shape), type)
    """
    enum:
        INT32 "NPY_INT32"
        INT64 "NPY_INT64"
        FLOAT64 "NPY_FLOAT64"

    int import_numpy "_import_array"() except -1
    int item_type "fcore_item_type"(object anything)  # -1 unless an ndarray in native byte order
    object new_array "fcore_new_array"(int axes, const Py_ssize_t* shape, int item_type)

    # These take only arrays.
    bint is_dense "fcore_is_dense"(object array)  # C-contiguous and aligned
    int axes_of "fcore_axes"(object array)
    const Py_ssize_t* shape_of "fcore_shape"(object array)
    const Py_ssize_t* strides_of "fcore_strides"(object array)
    void* start_of "fcore_data"(object array)
    void freeze "fcore_freeze"(object array)


cdef inline int64_t word_at(vector, Py_ssize_t index):
    """The bits of an entry of 8 bytes, in an aligned array that may repeat one number."""
    return (<const int64_t*>(<const char*>start_of(vector) + index * strides_of(vector)[0]))[0]


cdef inline object new_vector(const void* source, Py_ssize_t count, int kind):
    """A copy of `source`, unless that is NULL."""
    vector = new_array(1, &count, kind)
    if source != NULL:
        memcpy(start_of(vector), source, count * (4 if kind == INT32 else 8))
    return vector
