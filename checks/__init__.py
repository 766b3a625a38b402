"""Theory held against numerics: claims, the search for counterexamples, audit, worst cases."""
