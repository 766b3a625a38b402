"""The explorer's constants and notes, in plain text: typesetting would make each redraw flicker."""

from restartlab.commands.explore.scene import DIGITS, LABELS, SHOWN, Scene
from restartlab.display.names import symbol
from restartlab.display.report import Block, Table


def describe(scene: Scene) -> list[Block]:
    rows = [
        [LABELS[source], *((cells[name] or "absent") if name in cells else "" for name in SHOWN)]
        for source, cells in scene.constants.items()
    ]
    spectrum = ", ".join(f"{a:.{DIGITS}g}" for a in scene.eigenvalues)
    observed = "" if scene.T is None else f" Its first leg lasts T ≈ {scene.T:#.{DIGITS}g}."
    return [
        Table("", ["", *(symbol(name).text for name in SHOWN)], rows),
        "Bounds are rounded to the safe side. All but the paper's are this project's, and are not "
        f"peer reviewed. The quadratic has eigenvalues {spectrum}.{observed}",
        *scene.notes,
    ]
