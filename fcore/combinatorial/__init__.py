"""The engine for large graphs: flows, blossom search and pricing."""
