"""What only the book needs: published values, derivations, studies and figures."""
