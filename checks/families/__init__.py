"""The families of functions that claims are tried on, one to a file.

Every function here has its curvature in [μ, L] by construction. A family is a subclass of
`function.Member`. It says in one place how its functions are drawn, which of them a user may
pin, how one is built, made simpler, written as a formula and replayed. Every module of this folder
is imported when a family is first asked for, so a new family needs no entry anywhere else.

Read in this order:

- `function`: what a family must say. `pins`: which families are left by a user's options.
- `quadratic`, `smooth`: functions of several variables, given by their eigenvalues.
- `spike`, `switching`: functions of one variable, which are the worst for one leg.
- `repeated`: functions of one variable on which such a leg comes many times.
- `separable`: sums of functions of one variable. `own`: the user's own function.
"""
