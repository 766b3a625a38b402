"""The checker of certificates: all that a proved bound rests on.

A certificate gives piecewise polynomials in t, and the checker confirms inequalities between them
in rational arithmetic. It uses no solver, no floating point and nothing else of this project.
``docs/certificates.md`` proves that those inequalities imply the bounds. Read in this order:

1. ``contents``: what a certificate holds.
2. ``forms``: the quantities along a leg that the inequalities are made of.
3. ``signs``: how the sign of a polynomial or of a quadratic form is decided.
4. ``checker``: every condition, by name.
"""
