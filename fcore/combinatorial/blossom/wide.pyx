"""The blossom search with 128-bit duals."""

include "interface.pxi"
