"""Functions φ to minimise."""
