"""``verify``: a certificate's file, read by ``file`` and judged by ``theory.certificate``.

``api`` joins those two, which are all that a verdict rests on. ``result`` shows it, and ``plot``
draws V along a leg.
"""
