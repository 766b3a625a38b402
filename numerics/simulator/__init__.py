"""Restarted trajectories of the equation."""
