"""Tools for writing and reading models: the formatter, the language server, highlighting and LaTeX."""
