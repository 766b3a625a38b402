"""``igahd``: ``api`` reads SciPy's arguments, runs ``numerics.igahd`` and answers likewise."""
