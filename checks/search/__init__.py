"""The search for a counterexample.

An *example* is a set of parameters, a function and a start. A claim gives each example a *margin*:
about the logarithm of the side that should be greater over the side that should be smaller. For
T ≥ 2, a leg with T = 2.2 has the margin 0.095. The margin is below zero where the claim fails.

Counterexamples lie in corners that random draws seldom reach, so most examples are spent on
lowering the margin. Nothing here can refute a true claim: this package only chooses the examples.
`checks.judging` judges each, and confirms every failure by a second method.

A search has five stages. Each goes on from the closest examples of those before it, and a claim
drops out as soon as one refutes it.

1. `property`: the claims are a test of Hypothesis, which draws examples, aims at small margins, and
   shrinks a failure. `sandbox` keeps that test apart from the caller's program.
2. `rounds` takes an even sample of the space, which `checks.drawing` lays out as a cube.
3. `steering` moves the closest example through that cube, a coordinate at a time. `rounds` shares
   the moves among the claims.
4. `extremes` has the worst functions known, which no small move would find, and `delay` puts their
   bad leg off until a later one. `slack` asks the claim how much worse a leg must be to refute it.
   From that, `starts` picks the functions to try, and `descent` searches the parameters with them,
   by the moves of `compass`.
5. `beyond` goes past the `edges`: those ends of the ranges that we chose, and not the user.

Read `searcher` first, which runs these stages for one seed. Around them stand:

- `narrowing`: before the first stage, where a formula says outright that it can fail.
- `history`: the examples so far. `tally`: what they say of one claim. `coverage`: their ranges.
- `run`: many searchers, here or on workers, merged in a fixed order.
- `shrink`: at the end, a counterexample made simple. `failure`: whether a simpler one still fails.
"""
