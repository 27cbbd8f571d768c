"""Dense assignment, solved on the matrix itself."""
