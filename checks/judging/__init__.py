"""How one claim is judged on one example."""
