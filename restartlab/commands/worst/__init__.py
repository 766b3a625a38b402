"""All that belongs to ``worst``.

``api`` reads the arguments, and ``search`` runs the searches of ``checks.worst``. Each finding is
an ``extreme``, and ``groups`` holds those over quadratics and those over all functions. ``result``
is what a user gets. Its ``comparison`` sets the findings beside the bounds, for the text of
``report`` and the picture of ``plot``.
"""
