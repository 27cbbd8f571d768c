"""Building blocks shared by the compiled modules."""
