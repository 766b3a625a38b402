"""All that belongs to ``igahd``."""
