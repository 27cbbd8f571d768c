"""Many problems of any kind at once."""
