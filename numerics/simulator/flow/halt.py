"""How a leg ends early."""

from numerics.simulator.trajectory import Status


class Halt(Exception):
    """The run cannot go on, and ``note`` may add to what ``status`` says of why."""

    def __init__(self, status: Status, note: str = "") -> None:
        super().__init__(note)
        self.status, self.note = status, note


class Noisy(Halt):
    """Rounding hides the motion. That is as it should be near the minimiser, and only there."""

    def __init__(self) -> None:
        super().__init__(
            Status.FAILED,
            "φ or ∇φ is too inexact to go on: it cancels badly, is not smooth, or does not match "
            "the Hessian-vector product.",
        )
