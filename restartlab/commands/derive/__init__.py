"""All that belongs to ``derive``."""
