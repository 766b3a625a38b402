"""All that belongs to ``worst``.

``api`` runs the searches of ``checks.worst``. Each finding is an ``extreme``, and ``result`` sets
them beside the bounds, in a table, in JSON and in the picture of ``plot``.
"""
