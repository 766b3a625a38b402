"""Showing results as terminal text, HTML, LaTeX, frames and pictures.

A result says what it has to say as a list of ``blocks``: paragraphs, formulas and tables. Its base
class, in ``report``, hands them to one renderer for each medium: ``terminal``, ``html`` or
``latex``. A plain string may be a user's, so every renderer escapes it. Read those first.

LaTeX must also stay on the page with amsmath alone. So ``latex_text`` finds the formulas in a
sentence, ``latex_formula`` breaks a long formula into lines, and ``latex_table`` cuts a table into
pieces that fit.

``decimals`` writes numbers as text, ``digits`` rounds an enclosure to its safe side, ``constant``
is the number that prints that way, and ``real`` lets it meet NumPy. ``absent`` says why there is no
number, and ``unbounded`` why there can be none; ``notes`` gives such a sentence a kind. ``names``
has the symbols, and ``spelling`` their ASCII forms. ``cases`` writes out an example, and
``example`` and ``leg`` draw it. ``canvas``, ``frame`` and ``progress`` are the ways to Matplotlib,
pandas and a progress bar. ``sections`` has what the results' docstrings share.
"""
