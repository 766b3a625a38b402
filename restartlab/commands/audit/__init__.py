"""All that belongs to ``audit``."""
