"""Studies of a model beyond one solve: explanations, comparisons, stochastic measures and reports."""
