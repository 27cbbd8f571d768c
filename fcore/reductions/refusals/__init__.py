"""From an engine's obstruction to an error in the caller's terms."""
