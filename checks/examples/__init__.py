"""What an example is: exact parameters, a function with its curvature in [μ, L], and a start.

`case` is the record of one, and `given` the user's own function within one. What its function is
depends on its family, in `checks.families`. Examples are made in `checks.drawing` and
`checks.worst`, and read in `checks.judging`.
"""
