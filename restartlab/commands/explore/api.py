"""``restartlab.explore``: the theory and a trajectory under sliders, in a notebook."""

from base64 import b64encode
from collections.abc import Mapping
from importlib.util import find_spec
from typing import Any

import sympy as sp

from restartlab.commands.bounds.tables import short_listing
from restartlab.commands.explore.picture import WIDTH, Picture
from restartlab.commands.explore.proofs import Proofs
from restartlab.commands.explore.scene import compute_scene
from restartlab.commands.explore.table import describe
from restartlab.commands.prove.result import Certificate
from restartlab.display import html
from restartlab.display.names import listing
from restartlab.inputs.numbers import Value
from restartlab.inputs.parameters import read_parameters
from theory.arithmetic import sign
from theory.isolation import isolated
from theory.setting import Setting


class Explorer:
    """What ``explore`` returns. It shows itself as the last value of a cell.

    Attributes
    ----------
    widget : ipywidgets.VBox
        The box that holds it all.
    sliders : dict
        By the parameters' names. Their ``options`` and ``value`` are exact numbers.
    parameters : dict
        The exact values under the sliders, as in ``rl.bounds(**explorer.parameters)``.
    proof : Certificate or None
        The result of ``rl.prove`` at those values, once it has been found.

    Examples
    --------
    >>> import restartlab as rl
    >>> explorer = rl.explore()
    >>> explorer.sliders["lam"].index = 0
    >>> explorer.parameters
    {'alpha': 3, 'beta': 1/10, 'lam': 0, 'L': 100, 'mu': 1}
    """

    widget: Any
    sliders: dict[str, Any]

    def __init__(self, start: Mapping[str, sp.Expr]) -> None:
        import ipywidgets

        from restartlab.commands.explore.sliders import make_sliders

        self.sliders = make_sliders(start)
        self._picture, self._proofs = Picture(), Proofs(on_end=self._redraw)
        self._image = ipywidgets.Image(format="png", layout={"max_width": f"min(100%, {WIDTH}px)"})
        self._text = ipywidgets.HTML()
        self._critical = ipywidgets.Button(description="λ = 1/(2α)", tooltip="The case p = 1")
        self._critical.on_click(self._to_critical)
        self._prove = ipywidgets.Button(tooltip="Prove bounds for all functions at this setting")
        self._prove.on_click(self._prove_or_stop)
        controls = [*self.sliders.values(), self._prove, self._critical]
        panel = ipywidgets.HBox(controls, layout={"flex_flow": "row wrap"})
        self._text.add_class("jp-RenderedHTMLCommon")
        self.widget = ipywidgets.VBox([panel, self._image, self._text])
        for slider in self.sliders.values():
            slider.observe(self._redraw, "value")
        self._redraw()

    @property
    def parameters(self) -> dict[str, sp.Expr]:
        """The exact values under the sliders."""
        return {name: slider.value for name, slider in self.sliders.items()}

    @property
    def proof(self) -> Certificate | None:
        """The result of ``rl.prove`` at those values, or ``None``."""
        return self._proofs.found.get(Setting(**self.parameters))

    def prove(self, *, wait: bool = False) -> None:
        """Prove the setting under the sliders in another process, as the button does.

        The sliders stay free. The proof is drawn whenever they are at its setting.

        Parameters
        ----------
        wait : bool
            Return only once it has ended.

        Examples
        --------
        >>> import restartlab as rl
        >>> explorer = rl.explore()
        >>> explorer.prove(wait=True)  # doctest: +SKIP
        >>> explorer.proof.save("certificate.json")  # doctest: +SKIP
        """
        thread = self._proofs.start(Setting(**self.parameters))
        self._redraw()
        if wait:
            thread.join()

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

    @isolated()
    def _prove_or_stop(self, _: object) -> None:
        if self._proofs.running is not None:
            self._proofs.stop()
            self._redraw()
        elif self.proof is None:  # A click on Stop may arrive just after the proof has ended.
            self.prove()

    @isolated()
    def _redraw(self, _: object = None) -> None:
        """A proof that ends calls this from its own thread, and the lock keeps redraws apart.

        All is drawn from one reading of the sliders, so no proof can appear at another setting.
        """
        setting, proofs = Setting(**self.parameters), self._proofs
        try:
            scene = compute_scene(setting, proofs.found.get(setting))
            png = self._picture.draw(scene, short_listing(setting.parameters))
            blocks = describe(scene)
        except ValueError as reason:
            png, blocks = b"", [f"Nothing to show, since {reason}."]
        if setting in proofs.failed:
            blocks.insert(0, f"No proof: {proofs.failed[setting]}")
        if proofs.running is not None:
            where = listing(proofs.running.parameters)
            blocks.insert(0, f"Proving at {where}. This takes a while, and the sliders stay free.")
        self._critical.disabled = sign(2 * setting.alpha - 1) < 0
        self._prove.description = "Prove" if proofs.running is None else "Stop proving"
        self._prove.disabled = proofs.running is None and (not png or setting in proofs.found)
        self._image.layout.display = None if png else "none"
        self._image.value, self._text.value = png, html.render(blocks)


@isolated()
def explore(
    *, alpha: Value = 3, beta: Value = "1/10", lam: Value = "1/6", L: Value = 100, mu: Value = 1
) -> Explorer:
    """The theory and a trajectory under sliders, in a notebook. Needs the ``jupyter`` extra.

    The sliders redraw H and G with τ1, τ2, τ3 and the least restart time; the criterion up to its
    first restart; the restarted gap under its proved envelopes; and the constants. The trajectory
    is that of the quadratic with the eigenvalues μ, √(μL) and L, from all ones. A button runs
    ``rl.prove`` at the current setting, and adds its envelope.

    Parameters
    ----------
    alpha, beta, lam, L, mu : number or str
        Where the sliders start, exactly. ``mu`` may use L, and the first three may use both.

    Returns
    -------
    Explorer
        Make it the last value of a cell.

    Examples
    --------
    >>> import restartlab as rl
    >>> rl.explore(beta="1/sqrt(L)", L=400)
    Explorer at α = 3, β = 1/20, λ = 1/6, L = 400, μ = 1. Its sliders need a running notebook.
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
