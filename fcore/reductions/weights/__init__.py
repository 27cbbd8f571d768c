"""The caller's numbers to integers, and totals back."""
