"""The generalized shortest-path tree, built from distances."""
