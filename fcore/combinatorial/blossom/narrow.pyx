"""The blossom search with 64-bit duals."""

include "interface.pxi"
