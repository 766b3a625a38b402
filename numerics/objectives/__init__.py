"""Functions φ to minimise.

Read ``objective`` first: it says what the simulator may ask of a φ, and ``differences`` supplies
∇²φ v where that is missing. ``quadratic`` is the case with an engine of its own, and ``definite``
checks its matrix. ``families``, ``switching`` and ``separable`` are ``bounded``: they have their
curvature in [μ, L] by construction, so that claims can be tried on them. ``spike`` says where a
spike of curvature ends a leg earliest. ``problems`` and ``kernel`` are the paper's test problems,
whose minimisers ``newton`` finds. ``interpolant`` has given values and gradients at given points.
"""
