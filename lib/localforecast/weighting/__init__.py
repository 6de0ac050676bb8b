"""Classical weight functions, and optimal weights (chapter 9)."""
