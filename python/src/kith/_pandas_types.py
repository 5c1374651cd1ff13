"""Takes a pandas column to a type that a file holds, and back."""

from __future__ import annotations

import datetime

import pandas as pd

from ._flags import text

# What is less than a whole date, such as a year that a rule left, must not become its first day.
WHOLE_DATE = r"\d{4}-\d\d-\d\d(?: [\d:.]+)?$"


def plain(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.rename_categories([text(category) for category in column.cat.categories])
    if isinstance(column.dtype, pd.PeriodDtype | pd.IntervalDtype):
        return column.astype(object).map(str, na_action="ignore")
    if isinstance(column.dtype, pd.SparseDtype):
        return pd.Series(column.to_numpy())
    return column


def restored(column: pd.Series, original: pd.Series, *, typed: bool) -> pd.Series:
    """Gives a released column its original's type, if that holds its values. Only a typed file can hold dates."""
    if isinstance(original.dtype, pd.CategoricalDtype):
        return as_categories(column, original)
    if column.dtype == original.dtype and (typed or original.dtype != object):
        return column

    try:
        return converted(column, original, typed=typed)
    except (TypeError, ValueError, OverflowError):
        return column


def converted(column: pd.Series, original: pd.Series, *, typed: bool) -> pd.Series:
    is_text = pd.api.types.infer_dtype(column) == "string"
    holds = pd.api.types.infer_dtype(original)

    if is_text and not typed and (original.dtype.kind == "M" or holds == "date"):
        if not column.dropna().str.match(WHOLE_DATE).all():
            return column
        column = pd.to_datetime(column.map(datetime.datetime.fromisoformat, na_action="ignore"))
        if holds == "date":
            return column.dt.date
    elif is_text and holds == "period":
        periods = cast_to(column, original.dtype)
        return periods if (plain(periods).dropna() == column.dropna()).all() else column
    elif is_text:
        return cast_to(column, original.dtype) if holds in ("string", "empty") else column

    if isinstance(original.dtype, pd.DatetimeTZDtype):
        # kith works by the clock of the column's zone, on which an hour repeats in autumn and is skipped in spring.
        if column.dt.tz is None:
            summer = pd.Series(True, index=column.index).to_numpy()
            column = column.dt.tz_localize(original.dtype.tz, ambiguous=summer, nonexistent="shift_forward")
        return cast_to(column.dt.tz_convert(original.dtype.tz), original.dtype)

    if original.dtype.kind == "m" and not typed:
        return cast_to(pd.to_timedelta(column.astype(float), unit="s"), original.dtype)
    if original.dtype.kind == "m":
        return pd.Series(column.fillna(0).to_numpy("int64").view(str(original.dtype))).mask(column.isna())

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

    # If the release hides a value, the list of categories must not give it away.
    categories = original.cat.categories
    if not set(released).issuperset(original.dropna().unique()):
        categories = categories[categories.isin(released)]

    # Labels such as * have no place in the order.
    if labels := sorted(set(released).difference(categories), key=str):
        return column.cat.set_categories([*categories, *labels])
    return column.cat.set_categories(categories, ordered=original.cat.ordered)
