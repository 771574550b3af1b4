"""Hand-written code beside the library that could replace it."""
