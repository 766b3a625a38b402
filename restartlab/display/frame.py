"""Rows of a result as a pandas frame. pandas is optional, so it is imported only here."""

from collections.abc import Iterable, Mapping
from typing import Any


def frame(data: Mapping[str, Any] | Iterable[Mapping[str, Any]]) -> Any:
    """A ``pandas.DataFrame``, from columns by name or from rows.

    Text that is missing is ``None``, and so is false. pandas 3 would make it NaN, which is true.
    """
    try:
        import pandas
    except ModuleNotFoundError:
        raise ModuleNotFoundError("to_frame needs pandas: pip install pandas") from None
    result = pandas.DataFrame(data)
    for name, column in result.items():
        if isinstance(column.dtype, pandas.StringDtype):
            result[name] = column.astype(object).where(column.notna(), None)
    return result
