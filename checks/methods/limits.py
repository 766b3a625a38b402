"""The limits of the search for a proof for an algorithm."""

MOST_CONDITION = 1e6
"""The greatest 1/(μh²), which is L/μ at the longest step. The rate per step is of the order μh²,
and a slower one is lost in the solver's error."""
MUS = (1e-30, 1e30)
"""The least and the greatest μ, as for the equation."""
