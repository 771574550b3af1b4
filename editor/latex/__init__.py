"""A model as LaTeX."""
