"""Speed targets, each measured beside its yardstick in the same run."""
