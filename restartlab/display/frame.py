"""Rows of a result as a pandas frame. pandas is optional, so it is imported only here."""

from collections.abc import Iterable, Mapping
from typing import Any


def frame(data: Mapping[str, Any] | Iterable[Mapping[str, Any]]) -> Any:
    """A ``pandas.DataFrame``, from columns by name or from rows."""
    try:
        import pandas
    except ModuleNotFoundError:
        raise ModuleNotFoundError("to_frame needs pandas: pip install pandas") from None
    return pandas.DataFrame(data)
