"""The exact side: constants derived with SymPy, evaluated with mpmath, enclosed with Arb."""
