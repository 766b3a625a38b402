"""The search for certificates. It is trusted with nothing: ``theory.certificate`` checks each.

``search`` is the entrance. It first finds T_lower, for which ``subsolution`` follows a Riccati
equation. T_upper, Q and κ each need a Lyapunov function V, which is found in three layers:

1. ``inequalities`` writes the checker's conditions, for given knots and a given value of the bound,
   as a semidefinite programme that maximises the slack θ by which they hold. ``affine`` is its
   algebra.
2. ``conic`` solves that with Clarabel, and rescales it until doubles are enough.
3. ``sharpen`` moves the value towards θ = 0 by Newton's method, and adds knots where the dual
   solution says that they help. ``attempts`` records what came of each value.

``rationals`` carries the numbers between the search's doubles and the checker's fractions.
"""
