"""What an example is: exact parameters, a function with its curvature in [μ, L], and a start.

`case` holds one, and builds its objective. `given` is the user's own function within one.
Examples are made in `checks.drawing` and `checks.worst`, and read in `checks.judging`.
"""
