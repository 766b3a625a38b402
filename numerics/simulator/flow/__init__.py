"""The general engine: restarted trajectories of any smooth objective, on SciPy's integrators."""
