"""pandas frames: through Parquet, or more slowly through SQLite where pyarrow is not installed."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path
from typing import cast

import pandas as pd

from . import _doubts as doubts
from ._flags import text
from ._frames import Context, column_names
from ._pandas_texts import Texts
from ._pandas_types import restored
from ._result import KithError

# What pandas may infer of a column of objects that Parquet has a type for.
PARQUET_OBJECTS = ("boolean", "bytes", "date", "decimal", "time")


class PandasExchange:
    def __init__(self, frame: object) -> None:
        self.frame = cast("pd.DataFrame", frame)
        self.suffix = ".parquet" if find_spec("pyarrow") else ".sqlite"
        self.texts: dict[str, Texts] = {}

        if self.frame.columns.nlevels > 1:
            raise KithError("the columns have several levels; give each column one name")
        names = column_names(self.frame.columns)
        self.columns = {name: self.frame.iloc[:, at].reset_index(drop=True) for at, name in enumerate(names)}

    def write(self, path: Path, context: Context) -> None:
        if not self.columns:
            raise KithError("the frame has no columns")
        columns = {name: self.plain(name, column, context) for name, column in self.columns.items()}

        if self.suffix == ".parquet":
            write_parquet(columns, path)
        else:
            write_sqlite(columns, path)

    def plain(self, name: str, column: pd.Series, context: Context) -> pd.Series:
        """Returns the column in a type that the file holds."""
        if isinstance(column.dtype, pd.SparseDtype):
            column = pd.Series(column.to_numpy())
        if isinstance(column.dtype, pd.CategoricalDtype):
            return with_text_categories(column)
        if self.file_holds(column):
            return column

        texts = Texts(column)
        unknown = texts.unknown_type()
        if unknown in ("list", "ndarray") and context.reads_sets and self.suffix == ".parquet":
            return column
        if unknown:
            context.refuse_unless_dropped(name, unknown)

        if texts.holds_durations():
            texts.in_days = context.in_days.setdefault(name, texts.holds_whole_days())
        self.texts[name] = texts
        return texts.column()

    def file_holds(self, column: pd.Series) -> bool:
        inferred = pd.api.types.infer_dtype(column)
        if inferred in ("string", "empty") and column.dtype.kind in "OU":
            return True
        if self.suffix == ".sqlite":
            return column.dtype.kind in "if"
        return column.dtype.kind in "iufbM" or inferred in PARQUET_OBJECTS

    def types(self) -> dict[str, str]:
        categories = {
            name: "code" if column.cat.categories.dtype.kind in "iuf" else "text"
            for name, column in self.columns.items()
            if isinstance(column.dtype, pd.CategoricalDtype)
        }
        return categories | {name: "quantity" for name, texts in self.texts.items() if texts.in_days}

    def index_names(self) -> list[str]:
        return [str(name) for name in self.frame.index.names if name is not None]

    def doubts_of_rows(self) -> Iterator[doubts.Doubt]:
        index = self.frame.index
        levels = [index.get_level_values(at) for at in range(index.nlevels)]
        if repeated := [level.name for level in levels if level.has_duplicates and not self.is_column(level)]:
            yield doubts.repeated_index(repeated)

    def is_column(self, level: pd.Index) -> bool:
        """Reports whether kith sees a level of the index anyway, as after set_index(drop=False)."""
        column = self.columns.get(str(level.name))
        return column is not None and level.equals(pd.Index(column))

    def doubts_as_it_stands(self) -> Iterator[doubts.Doubt]:
        index = self.frame.index
        only_counts = index.name is None and index.equals(pd.RangeIndex(len(index)))
        if not only_counts and not all(self.is_column(index.get_level_values(at)) for at in range(index.nlevels)):
            yield doubts.row_names()
        if self.frame.attrs:
            yield doubts.attributes()

        for name, column in self.columns.items():
            if isinstance(column.dtype, pd.CategoricalDtype) and column.nunique() < len(column.cat.categories):
                yield doubts.unused_categories(name)
            if column.dtype.kind in "OU" and has_merged_values(column, self.texts.get(name)):
                yield doubts.merged_values(name)

    def read(self, path: Path) -> pd.DataFrame:
        categories = [name for name in self.types() if name not in self.texts]
        result = read_parquet(path, categories) if self.suffix == ".parquet" else read_sqlite(path)

        columns: dict[object, pd.Series] = {}
        for name, column in result.items():
            original = self.columns.get(str(name))
            if original is None:
                columns[name] = column
            elif texts := self.texts.get(str(name)):
                columns[original.name] = texts.restored(column)
            else:
                columns[original.name] = restored(column, original)
        return pd.DataFrame(columns, copy=False)

    def read_listing(self, path: Path, numbers: Iterable[str]) -> pd.DataFrame:
        result = read_parquet(path, []) if self.suffix == ".parquet" else read_sqlite(path)
        return result.astype(dict.fromkeys(numbers, "int64"))


def with_text_categories(column: pd.Series) -> pd.Series:
    texts = [text(category) for category in column.cat.categories]
    if len(set(texts)) < len(texts):  # such as 1 and "1"
        return column.astype(object).map(text, na_action="ignore")
    return column.cat.rename_categories(texts)


def has_merged_values(column: pd.Series, texts: Texts | None) -> bool:
    if pd.api.types.infer_dtype(column) in ("mixed", "unknown-array") and not texts:
        return False  # lists of items
    spelled = texts.texts() if texts else [text(value) for value in column.dropna().unique()]
    return len({value.strip() for value in spelled}) < len(spelled)


def write_parquet(columns: dict[str, pd.Series], path: Path) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    arrays = {}
    for name, column in columns.items():
        try:
            arrays[name] = pa.array(column, from_pandas=True)
        except (pa.ArrowException, OverflowError, TypeError, UnicodeError) as error:
            raise KithError(f"column {name!r} cannot be written: {error}") from None

    with path.open("wb") as file:
        pq.write_table(pa.table(arrays), file, write_statistics=False)


def read_parquet(path: Path, categories: list[str]) -> pd.DataFrame:
    import pyarrow as pa
    import pyarrow.parquet as pq

    with path.open("rb") as file:
        present = pq.read_schema(file).names
        table = pq.ParquetFile(file, read_dictionary=[name for name in categories if name in present]).read()

    # Whole numbers beside missing values would become floats, and long ones would lose digits.
    nullable = {pa.int64(): pd.Int64Dtype(), pa.uint64(): pd.UInt64Dtype(), pa.bool_(): pd.BooleanDtype()}
    return pd.DataFrame(
        {
            name: column.to_pandas(types_mapper=nullable.get if column.null_count else None)
            for name, column in zip(table.column_names, table.columns, strict=True)
        },
        copy=False,
    )


def write_sqlite(columns: dict[str, pd.Series], path: Path) -> None:
    for name, column in columns.items():
        try:
            if column.dtype.kind == "O":
                "".join(column.dropna()).encode()
        except UnicodeError as error:
            raise KithError(f"column {name!r} cannot be written: {error}") from None

    with closing(sqlite3.connect(path)) as database:
        pd.DataFrame(columns).to_sql("data", database, index=False)


def read_sqlite(path: Path) -> pd.DataFrame:
    with closing(sqlite3.connect(path)) as database:
        rows = database.execute("SELECT * FROM data")
        names = [column[0] for column in rows.description]
        columns = zip(*rows.fetchall(), strict=True)
    return pd.DataFrame({name: pd.array(list(cells)) for name, cells in zip(names, columns, strict=False)})
