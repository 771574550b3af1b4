"""A model with its data: sets, parameters, and expressions that hold no variables."""
