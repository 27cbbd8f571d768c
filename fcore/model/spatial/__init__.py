"""Finds pairs of points without looking at each: by boxes, or by matrix products."""
