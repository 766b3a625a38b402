"""The floating-point side, which knows nothing of the theory and so can test it.

``objectives`` holds the functions φ, ``simulator`` follows the equation on them, ``igahd`` is the
discrete algorithm, and ``experiments`` repeats the paper's runs with those two. Beside them,
``parameters`` is the one type for α, β, λ, L and μ in doubles, and ``arrays`` and ``scalars``
check what users hand in.
"""
