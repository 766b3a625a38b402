"""All that belongs to ``simulate``."""
