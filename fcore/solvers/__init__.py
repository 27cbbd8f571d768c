"""The public solver classes and named problems."""
