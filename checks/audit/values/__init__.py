"""The constants as ``bounds`` evaluates them, held against the audit's own statements.

The proved steps are about formulas. Here each constant of each family is taken from the evaluator,
at settings that reach every branch of it. It must be given exactly under its hypotheses, be rounded
to its safe side, and satisfy the statement in ``definitions``. That is computed by plain mpmath, so
it shares neither the evaluator's arithmetic nor its search for roots.

``settings`` says where, ``evaluated`` reads the constants there, ``definitions`` states them, and
``judge`` gives the verdicts. ``exactness`` tries the claim that a constant is exactly a fraction.
"""
