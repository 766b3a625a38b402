"""All that belongs to ``sweep``."""
