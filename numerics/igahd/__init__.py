"""Algorithm 1: the inertial gradient algorithm with Hessian damping, and its restarts."""
