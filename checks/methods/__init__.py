"""The search for the certificate of an algorithm. ``theory.methods`` checks what it finds.

``search`` is the entrance. It writes a method's description in rationals, and looks for two proofs:

1. ``length``: that no leg has more than some number of steps.
2. ``rate``: that the gap falls at a linear rate. That takes a Lyapunov function for each count up
   to the greatest length; or, if there is none, one function for all late counts.

Each is a semidefinite programme, which ``programme`` builds from the checker's own steps and hands
to ``checks.proofs.conic``. ``quadratics`` runs the method in one variable, for a first guess at the
length, and to tell a method that diverges.
"""
