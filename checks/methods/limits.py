"""The limits of proofs for algorithms. They stand apart, so that ``verify`` loads no solver."""

MOST_STEPS = 750
"""Of a leg that is followed step by step. The certificate then still fits its 4 MB."""
MOST_DEGREE = 8
"""Of the numerator and the denominator of a momentum, or of a factor of a test."""
MOST_CONDITION = 1e6
"""Of 1/(μh²), which is L/μ at the longest step. The rate per step is of the order μh², and a
slower one is lost in the solver's error."""
MUS = (1e-30, 1e30)
"""The least and the greatest μ, as for the equation."""
