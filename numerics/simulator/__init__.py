"""Restarted trajectories of the equation.

``scheme`` states a problem: the equation and the rule that ends a leg, and the end of the run.
``engines.run_scheme`` gives it to one of two engines, and either returns a ``trajectory``:

- ``modal`` takes quadratics from rest, and adds up tabulated solutions, one for each eigenvalue;
- ``flow`` takes everything else, and integrates the equation.

They share no method, so each is tested against the other. Both look for the *first* zero of a
criterion on polynomials, never on samples, and say "undecided" where rounding could hide one.
``accuracy`` measures how many digits of a run are sound, ``fit`` gives its linear rate, and
``watch`` lets a caller follow or end long work.
"""
