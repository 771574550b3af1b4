"""Checking a solution by evaluating the source model at it.

The verifier shares three things with the compiler: the evaluation of data, with its joins; each atom's plain
value; and the lowering of an uncertainty set. It uses no rewrite of a constraint or an objective.
"""
