"""``sweep``: the constants for many parameters.

``ranges`` reads the values of one parameter, and ``plan`` combines them with a table's rows.
``api`` hands the planned rows to workers, where ``row`` computes each as decimal text under the
headings of ``columns``, and ``observe`` adds a simulated leg. ``file`` writes a row as soon as it
is done. ``result`` ranks the rows and shows them, with ``frame`` for pandas and ``plot`` for
Matplotlib.
"""
