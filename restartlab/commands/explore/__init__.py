"""The notebook explorer.

``api`` joins the parts: ``sliders`` takes the input, ``scene`` computes what there is to show at
one setting, and ``picture`` and ``table`` show it. ``proofs`` runs ``prove`` in the background.
"""
