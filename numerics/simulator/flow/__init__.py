"""The general engine: restarted trajectories of any smooth objective.

``engine`` finds φ* and starts a ``run``, which follows leg after leg; ``legs`` keeps them for later
questions. A leg of the ``equation`` takes one of two paths.

The compiled path comes first, if heyoka is installed and the objective has a ``Program``. Read
``opening``, ``compiled`` and ``taylor``. It declines whatever is hard.

SciPy's path takes any leg. ``series`` leaves the singular point t = 0, ``stepping`` goes on from
there, and ``knots`` makes it stop where φ comes in pieces. The steps are gathered into a stream of
polynomials, each a ``panel``, on which ``first_zero`` searches the rule's ``criteria``.

On both paths ``gap`` measures φ − φ*, with the help of ``minimum``. ``agreement`` notices a wrong
gradient, ``budget`` limits the work, and ``halt`` ends a run with its cause. On the reference
cases both give T to 1e-9 and the ratio to 1e-8, and as a rule to about 1e-12.

The tools are ``chebyshev`` for polynomials, ``linear`` for operators and ``frame`` for coordinates.

Throughout, n counts the variables. t is the equation's clock, and s the time since a leg began.
x, v and g are the position, the velocity and ∇φ(x), and Hv is ∇²φ(x) v. Each has the shape (n,) at
one time, and (k, n) at k times. The *noise* of a value is the error that rounding leaves in it.
"""
