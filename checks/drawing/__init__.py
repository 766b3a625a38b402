"""How an example is drawn.

Examples differ in family and dimension, and the user may pin any part of one, which makes them
awkward to search among. So a `Space` maps the unit cube onto them, and a search draws and moves
points of that cube. The map rounds to short decimals, which a command line can repeat exactly.

Read in this order:

- `cube`: what each coordinate means. `draws`: points of it, from Hypothesis.
- `zones`: a free parameter, from its coordinates. `parameters`: the user's pins and ranges.
- `functions`: the function and the start, from theirs.
- `space`: the whole map.
"""
