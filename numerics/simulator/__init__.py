"""Restarted trajectories of the equation.

``scheme`` states a problem: the equation and the rule that ends a leg, and the end of the run.
``engines.run_scheme`` gives it to one of two engines, and either returns a ``trajectory``:

- ``modal`` takes quadratics from rest, and adds up tabulated solutions, one for each eigenvalue;
- ``flow`` takes everything else, and integrates the equation.

The motion from one restart to the next is a *leg*, and it ends at the *first* zero of the rule's
*criterion*. Both engines cut a leg into *panels*, which are spans of time so short that the motion
on each is a polynomial, to within the error allowed. They look for the zero on those polynomials,
never on samples, and say "undecided" where rounding could hide one.

The two solve the equation in different ways, and each has its own code for the criterion and for
its zero. So each is tested against the other. That cannot show a fault in what they share: the
``Scheme`` with its parameters, a ``Quadratic`` with its minimiser, and the ``Trajectory`` that
finds the leg for a time. Reference values from Kummer's function stand guard over those.

``accuracy`` measures how many digits of a run are sound, ``fit`` gives its linear rate, and
``watch`` lets a caller follow or end long work.
"""
