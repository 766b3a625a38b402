"""Showing results as terminal text, HTML and LaTeX."""
