"""Stage 3: from tables to the cells that were asked for, as one long frame."""
