"""``prove``: ``checks.proofs`` searches, and what ``verify`` accepts of it is reported."""
