"""Algorithm 1: the inertial gradient algorithm with Hessian damping, and its restarts.

Read ``iteration`` first: it is one step of the paper's listing. ``descent`` has the gradient step
inside it, and ``run`` repeats it and decides when to stop. They see φ only through ``oracle``,
which counts the calls, and turns to ``differences`` where no gradient is given.
"""
