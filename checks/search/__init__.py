"""The search for a counterexample.

The motion x″ + (α/t)x′ + β∇²φ(x)x′ + ∇φ(x) = 0 starts from rest, and runs towards the least value
φ* of a function φ. The *curvature* of φ, that is the eigenvalues of its Hessian, lies in [μ, L].
When the *criterion* ⟨x″, x′⟩ + λ(α/t)|x′|² falls to zero, the motion *restarts*: x′ and t are set
back to 0. The restarts cut a trajectory into *legs*. A leg lasts the time T, and leaves the share
*ratio* of the *gap* φ − φ*. Its *loss* is 1 − ratio, and its *rate* is −ln(ratio)/T.

A *claim* is a statement about such numbers: the user's own, or a *named* one, which is a theorem.
An *example*, in code a `Case`, is the parameters α, β, λ, L and μ, a function and a start. The user
may *pin* any of these to one value, or bound a parameter. The examples that are left are the
*space*. Its functions come in *families* (see `checks.families`), of which two are met most here:

- On a quadratic, the motion along each eigenvector is independent of the rest, and is a *mode*.
- A *switching* function has one variable, and a curvature that changes at points called *knots*.
  At β > 0 a thin *spike* of high curvature brakes the motion, and so can end a leg early.

A claim gives each example a *margin*: about the logarithm of the side that should be greater over
the side that should be smaller. For T ≥ 2, a leg with T = 2.2 has the margin 0.095. The margin is
below zero where the claim fails, and the *closest* example is the one with the least margin.

Counterexamples lie in corners that random draws seldom reach, so most examples are spent on
lowering the margin. Nothing here can refute a true claim: this package only chooses the examples.
`checks.judging` judges each with the simulator, and confirms every failure by a second method. But
a counterexample can be missed, so the verdict "held" is no proof.

A search has five stages. Each goes on from the closest examples of those before it, and a claim
drops out as soon as one refutes it. Until then it *stands*.

1. `property`: the claims are a test of Hypothesis, which draws examples, aims at small margins, and
   shrinks a failure. `sandbox` keeps that test apart from the caller's program.
2. `rounds` takes a uniform sample of the space. `checks.drawing` lays that out as a unit cube,
   whose coordinates give the parameters, the function and the start.
3. `steering` moves the closest example through that cube, a coordinate at a time. `rounds` shares
   the moves among the claims.
4. `extremes` has the *worst functions*: those with the shortest leg known, the longest, the least
   loss or the least rate. No small move would find them. `delay` puts their bad leg off until a
   later one. `slack` asks the claim how much worse a leg must be to refute it. From that, `starts`
   picks the functions to try, and `descent` searches the parameters with them, by the moves of
   `compass`.
5. `beyond` goes past the `edges`: those ends of the ranges that we chose, and not the user.

Take the claim T ≤ 2.8, on quadratics with α = 3, β = 0.1, λ = 1/6, L = 100 and μ = 1. Only the
eigenvalues and the start are left to choose. The first two stages find no failure, and steering
raises T towards the bound. But the longest leg needs six modes in just the right proportions. So
the fourth stage asks the claim: would you fail on a longer leg? It would. A linear programme makes
the quadratic with the longest leg, that lasts 2.835, and mpmath confirms it. Last, the example is
rounded for as long as its leg still lasts beyond 2.8.

A claim is *doubtful* if it is the user's own, or has had its bound made harder to meet, or is one
of at most three in the run. It gets more of the examples than a *routine* claim, such as each of
the named ones when all are checked together.

Each example is kept with its *recipe*: the coordinates from which its function was drawn, or the
kind of worst function that it is. A later stage can then make its like for other parameters.

Read `searcher` first, which runs these stages for one seed. Around them stand:

- `narrowing`: before the first stage, where a formula says outright that it can fail.
- `history`: the examples so far. `tally`: what they say of one claim. `coverage`: their ranges.
- `run`: many searchers, here or on workers, merged in a fixed order.
- `shrink`: at the end, a counterexample made simple. `failure`: whether a simpler one still fails.
"""
