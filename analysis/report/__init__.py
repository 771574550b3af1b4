"""The HTML report: one self-contained page for a solve, a comparison or the stochastic measures."""
