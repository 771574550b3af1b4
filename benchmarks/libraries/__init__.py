"""Hand-written code beside the library that could replace it, one file for each piece.

A piece has the name of its `LIBRARY`, `prepare(folder)`, which makes an input, `ours(given)` and
`library(given)`, which do the same job on it, and `agree`, which says whether their results are the same.
"""
