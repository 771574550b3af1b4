"""The scaling layer: every solver and method works in units in which the numbers that matter are near 1.

A solver's tolerances are absolute. To it `x >= 1e-8` says nothing, a cost of 1e-9 is none, and beside 1e12
a 1 is lost. So a form is restated, solved, and its solution is put back:

- `sizes` estimates how large each column will be, from the form alone, and `points` measures it at a point;
- `terms` gives the sizes of terms, from those of the columns;
- `origins` finds the columns that are large only because they are counted from far away, and moves them;
- `cones` sees cones and nonlinear rows as relations between such sizes;
- `factors` chooses a `Scaling` for those sizes, and leaves alone what is of an ordinary size already;
- `transform` applies it, and undoes it.
"""
