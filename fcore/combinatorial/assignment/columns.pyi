"""Only C code calls this module; see columns.pxd."""
