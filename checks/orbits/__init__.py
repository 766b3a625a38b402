"""The search for functions on which a method keeps up a slow rate.

Any function can be slow for a while. A rate counts here only if it can be kept up, so we look for
runs that repeat themselves: after a *period* of some steps, the state is what it was, but turned
and shrunk by a factor r. The gap then falls by r² in every period, for ever.
``docs/slow-functions.md`` has the mathematics. Read in this order:

1. ``dynamics``: the method's step and test, in units in which L = 1.
2. ``replay``: what a search hands in, and how its rate is measured by running the method.
3. ``modes`` and ``mixtures``: quadratics with one eigenvalue, and with many.
4. ``orbit``: a repeating run on a general function, and the exact check that the function exists.
5. ``pattern``, ``programme`` and ``lagrangian``: the slowest orbit with given restarts.
6. ``search``: which restarts to try.

The searches work in doubles and are trusted with nothing.
"""
