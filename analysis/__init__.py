"""Getting an answer and making sure of it."""
