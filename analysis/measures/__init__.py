"""What uncertainty costs: the stochastic measures, and how far a sample of the scenarios can be trusted."""
