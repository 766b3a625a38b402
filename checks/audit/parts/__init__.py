"""The steps of each proof, as declarations. Each module has ``steps()``."""
