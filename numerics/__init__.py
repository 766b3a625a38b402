"""The floating-point side: objectives, flows, restart rules and the discrete algorithm."""
