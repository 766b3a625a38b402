"""The exact side: constants derived with SymPy, evaluated with mpmath, and enclosed with Arb.

A formula is derived once, as a SymPy expression with its steps, and everything else uses that
expression. Read in this order.

- The derivations: ``lower`` and ``upper`` are the paper's; ``energy``, ``sharp`` and ``scaling``
  are this project's. They are written in ``symbols``, ``vectors`` and ``algebra``, are recorded as
  in ``derivation``, and are listed in ``catalogue``. ``printed`` has the paper's own forms.
- The families of bounds: ``families`` declares them, and ``constants`` computes each constant
  under its hypotheses, at one ``setting``.
- The numbers: ``arithmetic`` evaluates an expression in balls or in mpmath, ``roots`` and
  ``implicit`` add the roots that have no closed form, and ``certify`` raises the precision until
  the digits are proved. ``exact`` shows that a value is exactly a decimal, and ``isolation`` guards
  the libraries' precision.
- ``certificate`` stands apart: it checks certificates in rational arithmetic.
"""
