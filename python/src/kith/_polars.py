"""Polars frames, through Parquet."""

from pathlib import Path
from typing import cast

import polars as pl

from ._frames import column_names


class PolarsExchange:
    suffix = ".parquet"

    def __init__(self, frame: object) -> None:
        self.frame = cast("pl.DataFrame", frame)
        self.columns = dict(zip(column_names(self.frame.columns), self.frame.get_columns(), strict=True))

    def write(self, path: Path) -> list[str]:
        if not self.frame.width:
            raise ValueError("the frame has no columns")
        pl.DataFrame(self.columns).write_parquet(path, compression="snappy", statistics=False)
        return []

    def types(self) -> dict[str, str]:
        return {name: "text" for name, column in self.columns.items() if column.dtype in (pl.Categorical, pl.Enum)}

    def read(self, path: Path, *, restore: bool) -> pl.DataFrame:
        result = pl.read_parquet(path, glob=False)
        if not restore:
            return result

        return pl.DataFrame(
            restored(column, self.columns[column.name]).alias(self.columns[column.name].name)
            if column.name in self.columns
            else column
            for column in result.get_columns()
        )


def restored(column: pl.Series, original: pl.Series) -> pl.Series:
    """Gives a released column its original's type, if that holds its values."""
    if isinstance(original.dtype, pl.Enum):
        return as_enum(column.cast(pl.String), original, original.dtype.categories.to_list())
    if original.dtype == pl.Categorical:
        return column.cast(pl.String).cast(pl.Categorical)
    if column.dtype == pl.String:
        return column

    if isinstance(original.dtype, pl.Datetime) and isinstance(column.dtype, pl.Datetime):
        zone = original.dtype.time_zone
        if zone and not column.dtype.time_zone:
            column = column.dt.replace_time_zone(zone, ambiguous="earliest")

    converted = column.cast(original.dtype, strict=False)
    return converted if converted.cast(column.dtype, strict=False).equals(column) else column


def as_enum(column: pl.Series, original: pl.Series, categories: list[str]) -> pl.Series:
    # kith trims the white space around a value.
    column = column.replace({category.strip(): category for category in categories})
    released = set(column.drop_nulls().unique())

    # If the release hides a value, the list of categories must not give it away.
    if not released.issuperset(original.drop_nulls().unique().cast(pl.String)):
        categories = [category for category in categories if category in released]
    return column.cast(pl.Enum(categories + sorted(released.difference(categories))))
