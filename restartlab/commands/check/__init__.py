"""All that belongs to ``check``."""
