"""The notebook explorer: ``scene`` computes, ``picture`` draws, ``sliders`` takes the input."""
