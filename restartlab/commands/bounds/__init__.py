"""All that belongs to ``bounds``."""
