"""How one claim is judged on one example, and how a counterexample is confirmed.

``checks.search`` begins with the equation, and says what a leg, its time T, its ratio and the gap
are. An *example*, in code a ``Case``, is a *setting* of α, β, λ, L and μ, a function φ and a start.
If φ is the user's own, and not of one of our families, then ``case.given`` holds it.

A *trial* is an example as one method solves it. It gives *observations* such as T, and the theory's
constants such as τ3, which is the paper's lower bound on T. A method states a bound on its relative
error, which the code calls its ``noise``. A *claim* reads a trial, and the *reading* says that the
claim holds, fails, is too close to call, or does not apply. It also has the *margin*, the signed
relative distance from failing, which the search tries to lower. From outside, it is two calls::

    trial = trial_of(case)
    reading = claim.judge(trial)

Here is what they do for T ≥ 2τ3 on φ = x²/2, at α = 1 and β = λ = 0.

1. The *rough* trial asks the simulator, in doubles, and gets T = 1.841184 to ten digits. The bound
   is 2.309401. Had T been above it by more than its error, the claim would hold, and that would be
   all. Nearly every example ends here.
2. The simulator is never believed when it says "fails" or "too close". The claim is read again on
   the *careful* trial, which solves the example by a second method: Kummer's function in mpmath for
   a quadratic, and SciPy on another form of the equation for any other function. This reading is
   the one that counts.
3. The two methods are compared, on the first leg, the other restart times that the simulator was
   asked for, and all that the second method has computed. If they differ by far more than their
   errors, then one of them is wrong, and ``Disagreement`` ends the check with no verdict. A sample
   of the passing examples is compared too, so that a fault cannot hide behind "holds".

So a counterexample is *confirmed* if the second method finds it wrong by more than that method's
error, and contradicts the simulator in nothing that both have computed. Three things refute nothing
even then: a user's φ whose curvature is seen to leave [μ, L]; a *tie*, in which the two sides
merely agree to some thirty digits; and a *predicate*, which is a claim written as a Python
function, if it computes where we cannot follow its rounding.

Two more words recur. A *ball* is a midpoint and a radius that enclose a true value. A *rule* says
when to restart: the speed rule, which has the parameter λ, gives T, and at λ = 0 it gives T0. The
function value rule restarts when φ stops falling, at the time Tfv.

Read in this order.

The judgement
    ``claim`` has the steps above, and ``margins`` the margin. ``trial`` says what a claim can ask,
    ``rough`` and ``careful`` answer, and ``supposed`` is a stand-in for the search's use.
Solving the equation
    ``solvers`` is the interface. ``quadratics`` and ``general`` have two methods each, with the
    second integrator in ``hessian_free``, and ``agreement`` compares them. ``restarts`` joins legs,
    ``curvature`` tests a user's φ against [μ, L], and ``variants`` scales and rotates an example.
A user's statement, such as ``T[k+1] >= T[k]``
    ``names`` is its vocabulary, ``enclosures`` gives each name a value with its error,
    ``comparing`` decides the formula, and ``conjecture`` does so for every leg or time.
    ``decreasing`` is the statement that a Lyapunov function V does not rise.
A user's Python predicate
    ``predicate`` calls it, with the numbers of ``traced`` and the ``math`` of ``lifting``.
"""
