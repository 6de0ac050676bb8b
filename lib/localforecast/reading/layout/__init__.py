"""Stage 2: from cells to tables in which time runs down."""
