"""A small prover of equalities and inequalities, in exact arithmetic, on all of a region.

``regions`` states hypotheses, ``chart`` turns an expression into a quotient of polynomials on a
box, ``box`` certifies their signs, and ``claims`` gives the verdict. The prover is sound and
incomplete: what it cannot certify it never calls proved.
"""
