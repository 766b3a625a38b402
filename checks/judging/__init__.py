"""How one claim is judged on one example.

A ``Trial`` is an example, with its trajectory and its constants computed on demand. A ``Claim``
reads a trial, and its ``Reading`` says whether the claim holds and by what margin. The simulator
alone may say that a claim holds. Anything else is read again from a second method, which shares no
solving code with the simulator and raises ``Disagreement`` if the two differ. A sample of the
passing examples goes through both as well.

Read in this order:

1. ``claim`` and ``trial``: all that the named claims use. The search also has ``supposed``.
2. ``solvers``: the interface of a method. ``quadratics`` and ``general`` have two methods each,
   ``hessian_free`` is the second integrator, and ``agreement`` compares. ``restarts`` joins legs,
   and ``curvature`` keeps a user's own φ to its stated class. ``variants`` is for the symmetries.
3. A user's statement: ``names`` is its vocabulary, ``enclosures`` gives the names values with their
   errors, ``comparing`` decides a formula, and ``conjecture`` does so for every leg or time.
   ``decreasing`` is the case V' ≤ 0.
4. A user's Python predicate: ``predicate``, with the floats of ``traced`` and the ``math`` of
   ``lifting``.
"""
