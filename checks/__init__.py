"""Theory held against numerics.

- Claims. ``examples`` says what an example is, ``families`` which functions it may have, and
  ``drawing`` makes examples. ``claims`` has the named statements, ``judging`` decides one on an
  example, and ``search`` looks for where it fails.
- The two sides of the truth. ``proofs`` searches for certificates of bounds, and ``worst`` for the
  functions that come closest to them. Each has its ``reach``.
- ``audit`` goes through the proofs on paper, step by step.

``workers`` runs long work on other processes, and ``interrupts`` lets Ctrl-C end it cleanly.
"""
