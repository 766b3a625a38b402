"""How an example is drawn: by Hypothesis, and as a point of a cube for our own search.

An example has five parameters, a function of some family, and a start. A `Space` is the set of
examples that the user's pins and ranges leave. All numbers in an example are exact, and most are
short decimals, so that a command line can repeat it.

Hypothesis draws the numbers themselves, so that it can shrink each of them. Our search needs to
move an example a little in any direction, and so it works with points of the unit cube, which the
space maps onto its examples. Both take the parameters from the same zones, with the same shares.

Read in this order:

- `ranges`: a pin or a range. `zones`: the values of a parameter that has neither.
- `choices`: one parameter, from its zones and within its range. `parameters`: all five.
- `cube`: what each coordinate means. `space`: the map from the cube. Each family of
  `checks.families` says how its functions follow from their coordinates.
- `decimals`: a number from Hypothesis. `strategies`: a whole example. `inverse`: the way from that
  example back to the cube.
"""
