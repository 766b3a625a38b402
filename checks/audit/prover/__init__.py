"""A small prover of equalities and inequalities, in exact arithmetic, on all of a region.

Read it in this order. ``regions`` states hypotheses, ``points`` finds exact points that satisfy
them, ``chart`` turns an expression into a quotient of polynomials on a box, ``box`` certifies
their signs, and ``claims`` gives the verdict.

A claim is proved only if its region has a point, both sides are real and finite on all of it, and
the relation holds there. The prover is incomplete: what it cannot certify it never calls proved.
It sees a formula as SymPy built it, and by then x/x is already 1.
"""
