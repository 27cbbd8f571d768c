"""The compiled pipeline: scale, search, check and total, with no Python between them."""
