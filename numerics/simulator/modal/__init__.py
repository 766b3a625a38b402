"""The modal engine, for quadratics.

Along an eigenvector with eigenvalue a, a solution from rest is its start times u(t; a), where

    u'' + (α/t + βa) u' + a u = 0,    u(0) = 1,    u'(0) = 0.

The gap and the criterion are sums over the modes, with weights w = a·start². So u is tabulated
once, and each leg is one product of that table with the weights.

The modules work with y = −u'/a, and tabulate v = y/t and z = y'. These are finite at t = 0, and
z keeps its digits in a stiff mode, where u'' taken from the equation would have none. Time is in
units of 1/√L, so a ≤ 1.

Read ``panels`` (how a mode crosses a short span of time), ``table`` (all the spans), ``search``
(the first zero, by ``polynomials``), ``spectrum`` (one leg), then ``path`` and ``engine`` (a run).
T and the ratio are right to 1e-10. ``interpolated`` extends that to many eigenvalues and ``batch``
to many problems. ``precise`` takes no value from the tables, and settles what they leave in doubt.

In the shapes of arrays, m counts the modes, N the nodes of a panel, and k any other times.
"""
