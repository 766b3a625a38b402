"""``bounds``: ``api`` evaluates every family of ``theory.families``, and ``result`` holds them.

``functions`` gives H, G, Ψ, M and Q at a time or on an array; ``tables`` and ``plot`` show it.
"""
