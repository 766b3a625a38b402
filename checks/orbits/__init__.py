"""The search for functions on which an algorithm keeps up a slow rate.

The algorithm, or *method*, is an accelerated gradient method with restarts: see
``numerics.igahd.method``. From the iterate x and the one before it, p, a step goes to

    y  = x + θ_j (x − p) − βh (∇φ(x) − ∇φ(p)),        x⁺ = y − h² ∇φ(y),

and a *test* then decides whether to restart. The steps from one restart to the next are a *leg*,
and j counts them. The *class* is the functions with their curvature in [μ, L]. A run has the *rate*
κ if the gap φ − φ* falls by exp(−κ) in each step, on average.

Any function can be slow for a while. A rate counts here only if it can be kept up, so we look for
runs that repeat themselves: after a *period* of m steps, the state is what it was, but turned and
shrunk by a factor r. The gap then falls by r² in every period, for ever, and κ = −2 ln(r)/m. If a
period starts in motion, a *lead-in* of some steps must first get there from rest.

On a quadratic such runs are easy to come by. For any other φ we turn the question round. We take
the gradients along the run as unknowns, and do not ask for a formula of φ at all. Some inequalities
between each two points say whether any function of the class has those gradients. A repeating run
that meets them we call an *orbit*. So we fix when the restarts are to come, and maximise r over the
orbits whose tests fire just then.

Take Algorithm 1 at L/μ = 100, with α = 3, β = h and λ = 1/6. The slowest quadratic that is found
has κ = 0.087. An orbit sets off the restart early, after 12 steps, before the momentum has done
much good, and has κ = 0.059. ``docs/slow-functions.md`` has more. Read in this order:

1. ``dynamics``: the method's step and test, in units in which L = 1.
2. ``replay``: what a search hands in, and how its rate is measured by running the method.
3. ``modes`` and ``mixtures``: quadratics with one eigenvalue, and with many.
4. ``orbit``: an orbit, and the exact check that some function of the class has it.
5. ``pattern``, ``programme`` and ``lagrangian``: the slowest orbit with given restarts.
6. ``search``: which restarts to try.

The searches work in doubles and are trusted with nothing. Throughout, q is μ/L. In ``dynamics``,
``modes`` and ``mixtures``, λ is an eigenvalue, and not the parameter of the speed rule.
"""
