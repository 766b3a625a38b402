"""This project's least restart time, which is not in the paper.

Along a leg, r = −⟨∇φ, v⟩/|v|² stays above the solution R of one Riccati equation, and no restart
comes while R is above a/t + βL. T_lower is the time at which the two meet.
``docs/least-restart-time.md`` has the theorem, and proves the facts that the evaluation rests on.

Read ``riccati``, which derives the equation; ``series``, which takes one step along it in ball
arithmetic; ``crossing``, which walks to T_lower; ``function``, which hands that to SymPy; and
``formula``, which has the steps that ``derive`` shows.
"""
