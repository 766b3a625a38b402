"""``derive``: ``api`` takes a derivation from ``theory.catalogue``, and puts the values in."""
