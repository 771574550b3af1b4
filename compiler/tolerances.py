"""The tolerances that define an answer. One that only steers an algorithm stays by its use."""

# How far a row or a bound may be from holding, relative to its largest term.
FEASIBILITY = 1e-6
# A real variable that is smaller than this beside its typical size widens that tolerance as if it were not.
NOISE_FLOOR = 1e-2
# How far the value of an integer variable may be from a whole number.
INTEGRALITY = 1e-6
# The verifier rounds a value this near a whole number, since other solvers allow as much as 1e-5.
NEARLY_WHOLE = 1e-4
# The relative gap at which a search stops, unless the user asks for another.
DEFAULT_GAP = 1e-4
# The relative gap that solvers' own tolerances leave open, so that even a gap of 0 can be met.
SMALLEST_GAP = 1e-6
# In the units that a solver works in, it cannot tell an objective this small from 0.
RESOLUTION = 1e-6
# A value in a solution that is this small beside its variable's size, or its table's largest, may be noise.
ZERO = 1e-7
# The relative difference within which two results of arithmetic on data are equal, as 0.1 + 0.2 and 0.3.
ROUNDING = 1e-12
# A sum of data is 0 if it is this small beside its terms. Numbers of 15 digits that differ do so by more.
RESIDUE = 2.0**-51
# A bound or a limit of this size or more is infinite, as it is to most solvers.
NO_LIMIT = 1e20
# Between these scales a strict comparison has the model's margin. Beyond, it has a share of its scale.
ORDINARY_SCALES = 1e-2, 1e4
SMALL_MARGIN, LARGE_MARGIN = 1e-5, 5e-6
# A bound on an integer variable that is this near a whole number is that number: 0.3 / 0.1 is 3.
WHOLE_BOUND = 1e-9
# How far a matrix of data may be from symmetric and semidefinite, relative to its largest entry.
SEMIDEFINITENESS = 1e-9
