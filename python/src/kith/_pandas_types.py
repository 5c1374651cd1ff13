"""Gives a released pandas column the type of its original, where the file held that type or one like it."""

from __future__ import annotations

import pandas as pd

from ._flags import text


def restored(column: pd.Series, original: pd.Series) -> pd.Series:
    """Converts only if the original's type holds the released values."""
    if isinstance(original.dtype, pd.CategoricalDtype):
        return as_categories(column, original)
    if column.dtype == original.dtype:
        return column

    try:
        return converted(column, original)
    except (TypeError, ValueError, OverflowError):
        return column


def converted(column: pd.Series, original: pd.Series) -> pd.Series:
    if pd.api.types.infer_dtype(column) == "string":
        holds_text = pd.api.types.infer_dtype(original) in ("string", "empty")
        return cast_to(column, original.dtype) if holds_text else column

    if isinstance(original.dtype, pd.DatetimeTZDtype):
        if column.dt.tz is None:
            summer = pd.Series(True, index=column.index).to_numpy()
            column = column.dt.tz_localize(original.dtype.tz, ambiguous=summer, nonexistent="shift_forward")
        return cast_to(column.dt.tz_convert(original.dtype.tz), original.dtype)

    return without_loss(column, original)


def without_loss(column: pd.Series, original: pd.Series) -> pd.Series:
    """Converts unless that changes a value, as it would the mean of whole numbers."""
    if original.dtype.kind in "iub" and column.hasnans:
        original = original.iloc[:0].convert_dtypes()

    result = cast_to(column, original.dtype)
    present = column.notna()
    unchanged = original.dtype.kind == "f" or (result[present] == column[present]).all()
    return result if unchanged else column


def cast_to(column: pd.Series, dtype: object) -> pd.Series:
    result: pd.Series = column.astype(dtype)  # type: ignore[call-overload]  # the stubs list each dtype apart
    return result


def as_categories(column: pd.Series, original: pd.Series) -> pd.Series:
    known = {text(category).strip(): category for category in original.cat.categories}
    column = column.astype("category").cat.remove_unused_categories()
    released = [known.get(text(value), value) for value in column.cat.categories]
    column = column.cat.rename_categories(released)

    # A category that no row holds may be a value that the release hides, or that of a person who was left out.
    categories = original.cat.categories
    categories = categories[categories.isin(released)]

    # Labels such as * have no place in the order.
    if labels := sorted(set(released).difference(categories), key=str):
        return column.cat.set_categories([*categories, *labels])
    return column.cat.set_categories(categories, ordered=original.cat.ordered)
