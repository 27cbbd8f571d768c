"""Tables as people save them: what their rows and columns are."""
