"""``verify``: a certificate's file, read by ``document`` and ``file``, and judged by the checker.

``api`` joins those and ``theory.certificate``, which are all that a verdict rests on. ``result``
shows the verdict, and ``statement`` puts it in LaTeX. ``lyapunov`` gives a proof's function V, and
``plot`` draws V along a leg.
"""
