"""Sections of a docstring that several methods share, written once. ``help`` shows them whole."""

import inspect
import re
from collections.abc import Callable
from typing import Any, TypeVar

_Method = TypeVar("_Method", bound=Callable[..., Any])


def with_sections(sections: str) -> Callable[[_Method], _Method]:
    """A decorator that puts these NumPy sections ahead of the method's own."""

    def insert(method: _Method) -> _Method:
        summary, *own = re.split(r"\n\n(?=\w+\n-+\n)", inspect.cleandoc(method.__doc__ or ""))
        method.__doc__ = "\n\n".join([summary, inspect.cleandoc(sections), *own])
        return method

    return insert


draws_on_axes = with_sections("""
    Parameters
    ----------
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """)
