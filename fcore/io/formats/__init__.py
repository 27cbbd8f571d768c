"""Formats that declare their own layout, and the registry that recognises them."""
