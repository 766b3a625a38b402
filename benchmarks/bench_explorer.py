"""How long the explorer takes to redraw: in the kernel, and from a key press to the new picture."""

import statistics
import tempfile
from functools import partial
from pathlib import Path

import restartlab as rl
from benchmarks.lab import CHROMIUM, running_notebook, slider
from benchmarks.timing import best_time, report

TARGET = 0.3
_WATCH = """() => {
    const image = document.querySelector('img.widget-image');
    let pressed;
    document.addEventListener('keydown', () => { pressed = performance.now() }, true);
    window.delays = [];
    image.onload = () => requestAnimationFrame(() => delays.push(performance.now() - pressed));
}"""


def in_kernel():
    """Each slider is taken through all of its stops."""
    times = []
    for control in rl.explore().sliders.values():
        start = control.value
        for stop in [value for _, value in control.options if value != start] + [start]:
            times.append(best_time(partial(setattr, control, "value", stop), repeats=1))
    return times


def in_browser(presses=15):
    cell = "import restartlab as rl\nrl.explore(lam=0)"
    with tempfile.TemporaryDirectory() as folder, running_notebook(Path(folder), cell) as page:
        page.wait_for_function("document.querySelector('img.widget-image')?.naturalWidth > 0")
        page.evaluate(_WATCH)
        for done in range(presses):
            slider(page, "λ").press("ArrowRight")
            page.wait_for_function(f"delays.length > {done}", polling=100)
        return [delay / 1000 for delay in page.evaluate("delays")]


def show(where, times):
    what = f"seconds a redraw {where}, median of {len(times)} (slowest {max(times):.2f})"
    report(what, statistics.median(times), at_most=TARGET)


def main():
    show("in the kernel", in_kernel())
    if CHROMIUM:
        show("in the browser", in_browser())
    else:
        print("  not measured in the browser: chromium is not on PATH")
