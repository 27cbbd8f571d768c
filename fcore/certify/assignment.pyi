"""Only C code calls this module; see assignment.pxd."""
