"""The proofs of the paper and of this project's bounds, step by step.

Read it in this order. ``findings`` has what a step is, and what is found about it. ``parts``
declares the steps under the regions of ``hypotheses``, and ``prover`` decides them. ``controls``
tries the prover on false claims, and ``values`` holds the evaluated constants against the proved
formulas. ``simulator`` holds the engines against Kummer's function. ``errata`` shows the paper's
errors, gaps and slips on examples. ``run`` puts it all in order, and ``docs/errata.md`` says what
each verdict means.
"""
