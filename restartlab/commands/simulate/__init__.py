"""``simulate`` and ``first_legs``.

``api`` turns a user's values into a problem for ``numerics.simulator``, and ``result`` shows what
comes back, with ``wording`` and ``plot``. ``precise`` serves ``digits=``, ``batch`` is
``first_legs``, and ``cli`` adds files, progress and Ctrl-C.
"""
