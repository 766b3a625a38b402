"""The command ``check``: it reads claims and pins, has ``checks.search`` try them, and reports.

Start with ``api``. ``statements`` reads the claims, ``objective`` the user's own φ, and ``space``
the pins and ranges. ``outcome`` is the report on one claim and ``result`` that on all, in the
sentences of ``wording``. ``plot`` draws them, and ``cli`` is the command line.
"""
