"""Only C code calls this module; see plain_flow.pxd."""
