"""Dense and implicit graphs: solved on a few candidate edges, and priced against the rest."""
