"""The search for a counterexample.

A claim gives each example a margin, which is below zero where it fails. Counterexamples lie in
corners that draws seldom reach, so most examples are spent on lowering the margin. Nothing here can
make a verdict wrong: it only chooses the examples, and `checks.judging` judges each.

Read in this order:

- `searcher`: one search from one seed. It draws, steers, and then tries the worst functions.
- `narrowing`: where a formula says outright that it can fail.
- `steering`: a pattern search over whole examples.
- `extremes`: the worst functions known. `descent`: a search over the parameters, with those.
  `starts`: where it begins.
- `tally`: what was found for one claim.
- `run`: many searchers, here or on workers, merged in a fixed order.
- `shrink`: a counterexample made simple.
"""
