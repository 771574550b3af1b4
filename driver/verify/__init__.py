"""Checking a solution by evaluating the source model at it.

The verifier shares with the compiler the evaluation of data, with its joins; each atom's plain value; the
rules for strict margins, perspectives and chance constraints; and the lowering of an uncertainty set. It uses
no rewrite of a constraint or an objective, but takes the variables' typical sizes from a lowered program.
"""
