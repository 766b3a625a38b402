"""Reading what users give. It is read as its author meant it, or refused with the cause.

Values: ``notation`` cuts text into tokens, ``expressions`` parses them, and ``operations`` does the
exact arithmetic. ``numbers`` takes any kind of number or text to an exact value, ``parameters``
resolves the five that may refer to each other, and ``setting`` adds the free times and the limits
of a search. ``refusals`` words what is wrong.

Every command reads each other kind of value in one place, on the command line as in Python: a
vector or a list in ``vectors``, for which ``lists`` finds the items; a function in ``objectives``,
for which ``functions``, ``tape`` and ``programs`` compile a formula; and a path in ``paths``.

Files: ``arrays`` tells a format by its content. ``containers`` reads the binary ones, and
``declared`` the text whose header says what it holds. Any other ``text`` is decoded, and split into
cells by ``tables``. From those, ``grids`` takes a block of numbers, and ``records`` named columns.
"""
