"""From a checked model and its data to a program that a solver or a file format accepts."""
