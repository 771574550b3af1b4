"""A language for optimisation models, and its compiler."""
