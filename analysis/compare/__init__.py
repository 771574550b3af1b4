"""What-if cases: each is laid over the base data, solved, and set beside the base."""
