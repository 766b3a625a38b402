"""All that belongs to ``reproduce``."""
