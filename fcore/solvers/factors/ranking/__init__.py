"""All feasible choices, best first."""
