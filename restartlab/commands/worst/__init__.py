"""All that belongs to ``worst``.

``api`` reads the arguments, and ``search`` runs the searches of ``checks.worst``. Each finding is
an ``extreme``, and ``groups`` holds those over quadratics and those over all functions. ``result``
is what a user gets. Its ``comparison`` sets the findings beside the bounds, for the text of
``report`` and the picture of ``plot``.

For an algorithm, ``method`` runs the search of ``checks.orbits``. It finds a ``method_witness``,
``method_rates`` holds what was measured on that, and ``method_result`` and ``method_plot`` show it.
"""
