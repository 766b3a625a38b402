"""What an example is, and how one is drawn."""
