"""The worst cases for given parameters, over quadratics and over all functions.

They are found numerically. A search proposes a function with a start, and the simulator replays
it. Only the simulator's value is reported, so the true worst case is at least as bad, whatever
slips a search may have. That it is no worse is not proved.

Start with ``goals``, which says what a bad leg is, and ``witness``, which replays one. Then there
are three searches, which do not depend on each other's insides:

- Quadratics. ``criteria`` tabulates the criterion of many modes, chosen by ``spectra``, and
  ``programme`` weighs them by linear programmes. ``longest`` and ``weakest`` vary the restart time,
  ``mixtures`` has what they share, and ``quadratics`` is the way in.
- One variable. ``arcs`` follows a leg whose curvature is prescribed in time, by ``collocation``.
  A ``schedule`` strings arcs together, ``switches`` finds the worst schedule, and ``shaping``
  makes it a function.
- Separable functions, for the greatest T. ``sums`` weighs the ``terms``.

``functions`` takes the worst of the three, and ``quick`` gives cheaper versions to ``check``.

Those are about one leg. ``long_run`` finds the least rate over many: it repeats a leg in one
variable, and takes quadratics from ``evolution`` and separable functions from ``walls``.
``unbounded`` has the quadratics that show where there is no bound at all.
"""
