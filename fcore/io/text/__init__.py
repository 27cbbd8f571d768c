"""From bytes to cells: unpacking, decoding, splitting and numbers, all within the limits."""
