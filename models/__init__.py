"""Library models, one folder each."""
