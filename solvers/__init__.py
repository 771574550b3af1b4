"""The only code that imports a solver's library: one package for each, behind the record in `solver.py`."""
