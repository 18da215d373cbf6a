"""The figures, each drawn from a table of results."""
