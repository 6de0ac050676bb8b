"""Stage 4: from text to numbers and times. The layout uses it to tell them apart."""
