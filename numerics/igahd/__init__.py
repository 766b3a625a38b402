"""Algorithm 1: the inertial gradient algorithm with Hessian damping, and its restarts.

Read ``method`` first: it describes Algorithm 1, FISTA and their variants in one form. ``iteration``
takes one step of such a method, ``descent`` has the gradient step inside it, and ``run`` repeats it
and decides when to stop. They see φ only through ``oracle``, which counts the calls, and turns to
``differences`` where no gradient is given.
"""
