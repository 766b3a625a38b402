"""The paper's experiments, as plain data."""
