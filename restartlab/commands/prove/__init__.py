"""``prove``: ``api`` has ``checks.proofs`` search; ``result`` is what ``verify`` accepts."""
