"""All that belongs to ``worst``."""
