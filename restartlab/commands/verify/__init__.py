"""``verify``: a certificate's file, read by ``document`` and ``file``, and judged by the checker.

``api`` joins those and ``theory.certificate``, which are all that a verdict rests on. ``result``
shows the verdict, and ``statement`` puts it in LaTeX. ``lyapunov`` gives a proof's function V, and
``plot`` draws V along a leg. The modules named ``method_…`` do the same for the certificate of an
algorithm, with ``theory.methods``; ``method_guarantee`` has what such a one proves, and its cost.
"""
