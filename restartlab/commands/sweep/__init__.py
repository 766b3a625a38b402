"""``sweep``: the bounds for many parameters, of the equation or of an algorithm.

What to compute
    ``ranges`` reads the values of one parameter, and ``table`` a file or a frame of them. ``plan``
    combines the two into rows, under the headings of ``columns``.
Computing it
    ``api`` hands the planned rows to workers. There ``row`` computes a row about the equation, to
    which ``observe`` adds a simulated leg, and ``method_row`` one about an algorithm. Both write
    decimal text by way of ``cells``. ``stored`` takes proved values from a saved sweep instead.
    ``file`` writes each row as soon as it is done.
Showing it
    ``result`` holds the rows. ``grid`` finds how they are laid out and which are best. From that,
    ``report`` makes the text and the tables, ``plot`` and ``heat_map`` the pictures, with the axes
    of ``scales``, and ``frame`` a pandas frame.
"""
