"""Polars frames, through Parquet."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import cast

import polars as pl

from . import _doubts as doubts
from ._durations import DAY, read_duration, spell_duration
from ._frames import Context, column_names
from ._result import KithError

NANOSECONDS = {"ms": 10**6, "us": 10**3, "ns": 1}

# Parquet has a type for each of these. It has none for Int128, and kith would see a duration as a bare count.
IN_PARQUET = (
    *(pl.Int8, pl.Int16, pl.Int32, pl.Int64, pl.UInt8, pl.UInt16, pl.UInt32, pl.UInt64, pl.Decimal, pl.Boolean),
    *(pl.String, pl.Binary, pl.Categorical, pl.Enum, pl.Date, pl.Datetime, pl.Time, pl.Null),
)


class PolarsExchange:
    suffix = ".parquet"

    def __init__(self, frame: object) -> None:
        self.frame = cast("pl.DataFrame", frame)
        self.columns = dict(zip(column_names(self.frame.columns), self.frame.get_columns(), strict=True))
        self.in_days: dict[str, bool] = {}

    def write(self, path: Path, context: Context) -> None:
        if not self.frame.width:
            raise KithError("the frame has no columns")
        columns = {name: self.plain(name, column, context) for name, column in self.columns.items()}
        pl.DataFrame(columns).write_parquet(path, compression="snappy", statistics=False)

    def plain(self, name: str, column: pl.Series, context: Context) -> pl.Series:
        """Returns the column in a type that the file holds."""
        dtype = column.dtype
        if dtype in IN_PARQUET or dtype.is_float() or (dtype == pl.List and context.reads_sets):
            return column
        if dtype.is_integer():
            return column.cast(pl.String)

        if isinstance(dtype, pl.Duration):
            counts, unit = column.to_physical(), NANOSECONDS[dtype.time_unit]
            distinct = counts.drop_nulls().unique().to_list()
            in_days = context.in_days.setdefault(name, all(count * unit % DAY == 0 for count in distinct))
            self.in_days[name] = in_days

            texts = [spell_duration(count * unit, in_days=in_days) for count in distinct]
            return counts.replace_strict(distinct, texts, default=None, return_dtype=pl.String)

        context.refuse_unless_dropped(name, dtype.base_type().__name__)
        return pl.Series([str(cell) for cell in column.to_list()], dtype=pl.String)

    def types(self) -> dict[str, str]:
        texts = {name: "text" for name, column in self.columns.items() if column.dtype in (pl.Categorical, pl.Enum)}
        return texts | {name: "quantity" for name, in_days in self.in_days.items() if in_days}

    def index_names(self) -> list[str]:
        return []

    def doubts_of_rows(self) -> Iterator[doubts.Doubt]:
        return iter(())

    def doubts_as_it_stands(self) -> Iterator[doubts.Doubt]:
        for name, column in self.columns.items():
            if column.dtype not in (pl.String, pl.Categorical, pl.Enum):
                continue

            texts = column.drop_nulls().unique().cast(pl.String)
            if isinstance(column.dtype, pl.Enum) and len(texts) < len(column.dtype.categories):
                yield doubts.unused_categories(name)
            if texts.str.strip_chars().n_unique() < len(texts):
                yield doubts.merged_values(name)

    def read(self, path: Path) -> pl.DataFrame:
        result = pl.read_parquet(path, glob=False)
        return pl.DataFrame(
            self.restored(column).alias(self.columns[column.name].name) if column.name in self.columns else column
            for column in result.get_columns()
        )

    def read_listing(self, path: Path, numbers: Iterable[str]) -> pl.DataFrame:
        return pl.read_parquet(path, glob=False).with_columns(pl.col(numbers).cast(pl.Int64))

    def restored(self, column: pl.Series) -> pl.Series:
        """Gives a released column its original's type, if that holds its values."""
        dtype = self.columns[column.name].dtype

        if isinstance(dtype, pl.Enum):
            return as_enum(column.cast(pl.String), dtype.categories.to_list())
        if dtype == pl.Categorical:
            return column.cast(pl.String).cast(pl.Categorical)
        if isinstance(dtype, pl.Duration):
            return as_durations(column, dtype, in_days=self.in_days[column.name])
        if column.dtype == pl.String:
            return as_long_integers(column, dtype) if dtype.is_integer() and dtype not in IN_PARQUET else column

        is_clock = isinstance(column.dtype, pl.Datetime) and not column.dtype.time_zone
        if is_clock and isinstance(dtype, pl.Datetime) and dtype.time_zone:
            column = column.dt.replace_time_zone(dtype.time_zone, ambiguous="earliest")

        converted = column.cast(dtype, strict=False)
        return converted if converted.cast(column.dtype, strict=False).equals(column) else column


def as_long_integers(column: pl.Series, dtype: pl.DataType) -> pl.Series:
    try:
        return pl.Series([None if cell is None else int(cell) for cell in column], dtype=dtype)
    except ValueError:
        return column


def as_durations(column: pl.Series, dtype: pl.Duration, *, in_days: bool) -> pl.Series:
    texts = column.cast(pl.String)
    distinct = texts.drop_nulls().unique().to_list()

    try:
        counts = [read_duration(text, in_days=in_days) // NANOSECONDS[dtype.time_unit] for text in distinct]
    except ValueError:
        return column
    return texts.replace_strict(distinct, counts, default=None, return_dtype=pl.Int64).cast(dtype)


def as_enum(column: pl.Series, categories: list[str]) -> pl.Series:
    # kith trims the white space around a value.
    column = column.replace({category.strip(): category for category in categories})
    released = set(column.drop_nulls().unique())

    # A category that no row holds may be a value that the release hides, or that of a person who was left out.
    categories = [category for category in categories if category in released]
    return column.cast(pl.Enum(categories + sorted(released.difference(categories))))
