"""The checker of certificates for algorithms: all that a proved rate per step rests on.

A certificate describes a method, and gives a quadratic Lyapunov function for each count j of the
steps of a leg. The checker builds each step from that description, and confirms in rational
arithmetic that the function falls. It uses no solver and no floating point. Of this project it
uses only three small parts of the first checker, ``theory.certificate``: the way to reject, the
test for a semidefinite matrix, and a bound on the exponential.

``docs/rates.md`` proves that the conditions imply the rate. Read in this order:

1. ``contents``: what a certificate holds.
2. ``enclosures``: intervals that hold the momentum and the factors of the test.
3. ``steps``: one step of the method, and the inequalities that are known during it.
4. ``forms``: how the sign of a quadratic form is decided, for all values in those intervals.
5. ``checker``: every condition, by name.
"""
