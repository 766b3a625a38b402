"""``restartlab.explore``: the theory and a trajectory under sliders, in a notebook."""

from base64 import b64encode
from collections.abc import Mapping
from importlib.util import find_spec
from typing import Any

import sympy as sp

from restartlab.commands.explore.picture import WIDTH, Picture
from restartlab.commands.explore.scene import DIGITS, Scene, compute_scene
from restartlab.commands.sweep.row import SOURCES
from restartlab.display import html
from restartlab.display.names import listing, symbol
from restartlab.display.report import Block, Table
from restartlab.inputs.numbers import Value
from restartlab.inputs.parameters import read_parameters
from theory.arithmetic import sign
from theory.setting import Setting

_SHOWN = ("tau1", "tau2", "tau3", "T_upper", "one_minus_Q", "kappa")


class Explorer:
    """What ``explore`` returns. It shows itself as the last value of a cell."""

    widget: Any
    """The ipywidgets box that holds it all."""
    sliders: dict[str, Any]
    """By the parameters' names. Their ``options`` and ``value`` are exact numbers."""

    def __init__(self, start: Mapping[str, sp.Expr]) -> None:
        import ipywidgets

        from restartlab.commands.explore.sliders import make_sliders

        self.sliders = make_sliders(start)
        self._picture = Picture()
        self._image = ipywidgets.Image(format="png", layout={"max_width": f"min(100%, {WIDTH}px)"})
        self._text = ipywidgets.HTML()
        self._critical = ipywidgets.Button(description="λ = 1/(2α)", tooltip="The case p = 1")
        self._critical.on_click(self._to_critical)
        controls = [*self.sliders.values(), self._critical]
        panel = ipywidgets.HBox(controls, layout={"flex_flow": "row wrap"})
        self._text.add_class("jp-RenderedHTMLCommon")
        self.widget = ipywidgets.VBox([panel, self._image, self._text])
        for slider in self.sliders.values():
            slider.observe(self._redraw, "value")
        self._redraw()

    @property
    def parameters(self) -> dict[str, sp.Expr]:
        """The exact values under the sliders, as in ``rl.bounds(**explorer.parameters)``."""
        return {name: slider.value for name, slider in self.sliders.items()}

    def __repr__(self) -> str:
        return f"Explorer at {listing(self.parameters)}. Its sliders need a running notebook."

    def _repr_mimebundle_(self, **options: object) -> dict[str, Any]:
        """The widget, and a still of it for viewers that have no kernel."""
        bundle = {**self.widget._repr_mimebundle_(**options), "text/plain": repr(self)}
        if self._image.value:
            bundle["image/png"] = b64encode(self._image.value).decode()
        return bundle

    def _to_critical(self, _: object) -> None:
        self.sliders["lam"].value = 1 / (2 * self.sliders["alpha"].value)

    def _redraw(self, _: object = None) -> None:
        self._critical.disabled = sign(2 * self.parameters["alpha"] - 1) < 0
        try:
            scene = compute_scene(Setting(**self.parameters))
            png, blocks = self._picture.draw(scene), _describe(scene)
        except ValueError as reason:
            png, blocks = b"", [f"Nothing to show, since {reason}."]
        self._image.layout.display = None if png else "none"
        self._image.value, self._text.value = png, html.render(blocks)


def explore(
    *, alpha: Value = 3, beta: Value = "1/10", lam: Value = "1/6", L: Value = 100, mu: Value = 1
) -> Explorer:
    """Sliders for α, β, λ, L and μ, which start at the given values. Needs the ``jupyter`` extra.

    They redraw H and G with τ1, τ2 and τ3; the criterion up to its first restart; the restarted gap
    under its proven envelopes; and the constants. The trajectory is that of the quadratic with the
    eigenvalues μ, √(μL) and L, from all ones. ``mu`` may use L, and the others may use both.
    """
    if find_spec("ipywidgets") is None:
        raise ModuleNotFoundError(
            "explore needs the extra 'jupyter': run pip install ipywidgets jupyterlab, or in a "
            "checkout pip install '.[jupyter]'"
        )
    # Read apart, since μ > L is for the explorer to explain, as it does when a slider gets there.
    known = read_parameters({"L": L})
    known |= read_parameters({"mu": mu}, known)
    return Explorer(read_parameters({"alpha": alpha, "beta": beta, "lam": lam}, known) | known)


def _describe(scene: Scene) -> list[Block]:
    """In plain text, since typesetting would make each redraw flicker."""
    rows = [
        [title, *(_cell(scene, f"{source}_{name}") for name in _SHOWN)]
        for source, title in SOURCES.items()
    ]
    spectrum = ", ".join(f"{a:.{DIGITS}g}" for a in scene.eigenvalues)
    observed = "" if scene.T is None else f" Its first leg lasts T ≈ {scene.T:#.{DIGITS}g}."
    return [
        Table("", ["", *(symbol(name).text for name in _SHOWN)], rows),
        f"Bounds are rounded to the safe side. The quadratic has eigenvalues {spectrum}.{observed}",
        *scene.notes,
    ]


def _cell(scene: Scene, column: str) -> str:
    return (scene.constants[column] or "absent") if column in scene.constants else ""
