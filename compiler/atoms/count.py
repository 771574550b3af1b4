"""count(c) = the sum of the conditions c, each 1 where it holds and 0 where it fails."""

from dataclasses import replace

from optc.compiler.atoms.sum import SUM

COUNT = replace(SUM, name="count")
