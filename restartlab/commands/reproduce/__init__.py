"""``reproduce``: the experiments of ``numerics.experiments``, for people to look at.

``api`` runs them. ``captions`` puts each in words, ``plot`` draws it, and ``gallery`` writes the
folder.
"""
