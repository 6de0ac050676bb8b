"""Stage 1: from bytes to cells of text."""
