"""The search for certificates. It is trusted with nothing: ``theory.certificate`` checks each.

A certificate bounds every *leg* of the equation, which is the motion from rest to the restart, on
every φ with its curvature in [μ, L]. With T for the leg's time and F for the gap φ − φ*, it may say

    T_lower < T ≤ T_upper,        F(T) ≤ Q F(0),        F(T) ≤ exp(−κT) F(0).

``search`` is the entrance. It first finds T_lower, for which ``subsolution`` follows a Riccati
equation. The other three each need a Lyapunov function V. For κ, say, V must start at most F, fall
at the rate κ, and end at least F.

V is a *form*: a multiple of F, plus multiples of the inner products of e = x − x*, v = x′ and
g = ∇φ(x). Its derivative also has w = ∇²φ(x) v. The factors are cubics in t, one on each *piece* of
time between two *knots*. After the last knot they may stay constant, which is called a *tail*.

All that a proof knows of φ and of the restart is that some forms are not negative. Those are the
*premises*. To prove that a form X is at most 0, we find a *multiplier* m(t) ≥ 0 for each premise,
such that X + Σ m·premise is at most 0 whatever e, v, g, w and F ≥ 0 are. At each t a small matrix
must then be negative semidefinite. On a piece that matrix is a weighted mean of its Bernstein
coefficients, so it is enough that each of those is. They are linear in the factors of V and of the
multipliers, and so finding V is a semidefinite programme. That is done in three layers:

1. ``inequalities`` writes the programme, for given knots and a given value of the bound. It
   maximises a number θ, which is positive if the value can be proved. ``affine`` is its algebra.
2. ``conic`` solves that with Clarabel, and rescales it until doubles are enough.
3. ``sharpen`` moves the value towards θ = 0 by Newton's method, and adds knots where the dual
   solution says that they help. ``attempts`` records what came of each value.

The solver works in doubles, so every inequality is made to hold strictly. ``rationals`` then turns
its answer into fractions, which are kept only if the checker accepts them.
"""
