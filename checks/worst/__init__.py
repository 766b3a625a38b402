"""The worst cases for given parameters, over quadratics and over all functions.

They are found numerically. Each value is what the simulator gives for a witness, so the true worst
case is at least as bad; that it is no worse is not proved. Start with ``goals`` and ``witness``.
Then there are three searches, which do not depend on each other's insides:

- Quadratics. ``criteria`` tabulates the criterion of many modes, ``programme`` weighs them by
  linear programmes, and ``quadratics`` varies the restart time and the ``spectra`` on offer.
- One variable. ``arcs`` follows a leg whose curvature is prescribed in time, a ``schedule``
  strings arcs together, ``switches`` finds the worst schedule, and ``shaping`` makes it a function.
- Separable functions, for the greatest T: ``sums``.

``functions`` takes the worst of the three. ``quick`` gives cheaper versions to ``check``.
``unbounded`` has the quadratics that show where there is no bound at all.
"""
