"""The steps of each proof, as declarations. Each module has ``steps()``, in the order of its proof.

The paper's are ``solutions``, ``lower_bound`` and ``upper_bound``, to which ``corrections`` adds.
This project's are ``energy_bounds``, ``least_time``, ``no_bound`` and ``certificate``.
``evaluator`` proves that each root and each best τ that ``bounds`` looks for is the only one.
"""
