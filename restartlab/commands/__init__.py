"""The public functions, one module each, with the result that each returns."""
