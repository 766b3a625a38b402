"""The search for the certificate of an algorithm. ``theory.methods`` checks what it finds.

The algorithm, or *method*, is an accelerated gradient method with restarts: see
``numerics.igahd.method``. The steps from one restart to the next are a *leg*, and the *count* j
numbers them. F is the gap φ − φ*, x the iterate, p the one before it, and q is μ/L.

All that a proof knows of φ is that its curvature lies in [μ, L]. That gives an *interpolation
inequality* between any two points of a step. These, and the outcome of the test for a restart, are
the *premises*. Each says that some *form* is not negative, where a form is a sum of inner products
and of values of F. To prove that another form X is at most 0, we find a *multiplier* m ≥ 0 for each
premise, such that X + Σ m·premise is at most 0 whatever its vectors are. For that a matrix must be
negative semidefinite. The matrix is linear in the multipliers and in the factors of X, so a
semidefinite programme finds both at once.

``search`` is the entrance. It writes a method's description in rationals, and looks for two proofs:

1. ``length``: that no leg has more than some number of steps.
2. ``rate``: that the gap falls at a linear rate. That takes a Lyapunov function for each count up
   to the greatest length. If there is no such length, one function serves for all counts from some
   j on, which are the *tail*.

For Algorithm 1 at L/μ = 100, the first finds that no leg has more than 33 steps. The second then
finds a function for the state at rest and for each count up to 33, and each step lowers it by the
factor exp(−0.044).

``programme`` builds both from the checker's own steps, and hands them to ``checks.proofs.conic``.
The unknown that it maximises is called θ there and here. It has nothing to do with the momentum
θ_j. The solver works in doubles, so every inequality is made to hold strictly. Its answer is then
rounded to rationals, and is kept only if the checker accepts it.

``quadratics`` runs the method in one variable, for a first guess at the length, and to tell a
method that diverges. ``limits`` says where we search at all.
"""
