"""Results as dicts for JSON, and the way back. This is the stored format."""
