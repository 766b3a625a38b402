"""``prove``: ``api`` has ``checks.proofs`` search, and ``result`` is what ``verify`` accepts.

``notes`` says why a bound is absent or weak, and ``saving`` writes the file. For an algorithm,
``method`` and ``method_result`` do the same with ``checks.methods``.
"""
