"""pandas frames: through Parquet, or more slowly through SQLite where pyarrow is not installed."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path
from typing import cast

import pandas as pd

from ._flags import text
from ._frames import column_names
from ._pandas_types import plain, restored
from ._result import KithError


class PandasExchange:
    def __init__(self, frame: object) -> None:
        self.frame = cast("pd.DataFrame", frame)
        self.suffix = ".parquet" if find_spec("pyarrow") else ".sqlite"

        if self.frame.columns.nlevels > 1:
            raise KithError("the columns have several levels; give each column one name")
        names = column_names(self.frame.columns)
        self.columns = {name: self.frame.iloc[:, at].reset_index(drop=True) for at, name in enumerate(names)}

    def write(self, path: Path) -> list[str]:
        if not self.columns:
            raise ValueError("the frame has no columns")
        columns = {name: plain(column) for name, column in self.columns.items()}

        if self.suffix == ".parquet":
            write_parquet(columns, path)
        else:
            write_sqlite(columns, path)
        return self.index_notices()

    def index_notices(self) -> list[str]:
        """kith cannot see that rows belong to one person if only the index says so."""
        index = self.frame.index
        return [
            f"the index {name!r} repeats and is not read, so each row counts as a person; "
            f"if it names people, use reset_index() and person={name!r}"
            for level, name in enumerate(index.names)
            if name is not None and name not in self.frame.columns and index.get_level_values(level).has_duplicates
        ]

    def types(self) -> dict[str, str]:
        return {
            name: "code" if column.cat.categories.dtype.kind in "iuf" else "text"
            for name, column in self.columns.items()
            if isinstance(column.dtype, pd.CategoricalDtype)
        }

    def read(self, path: Path, *, restore: bool) -> pd.DataFrame:
        typed = self.suffix == ".parquet"
        result = read_parquet(path, list(self.types()) if restore else []) if typed else read_sqlite(path)

        columns: dict[object, pd.Series] = {}
        for name, column in result.items():
            if restore and (original := self.columns.get(str(name))) is not None:
                columns[original.name] = restored(column, original, typed=typed)
            else:
                columns[name] = column
        return pd.DataFrame(columns, copy=False)


def write_parquet(columns: dict[str, pd.Series], path: Path) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    arrays = {}
    for name, column in columns.items():
        try:
            arrays[name] = pa.array(column, from_pandas=True)
        except (pa.ArrowException, OverflowError):  # values of several types, or of none that Arrow knows
            arrays[name] = pa.array(column.map(text, na_action="ignore"), pa.string(), from_pandas=True)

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
    frame = pd.DataFrame(columns)
    for name, column in columns.items():
        if column.dtype.kind == "M":
            is_date = (column.dropna() == column.dropna().dt.normalize()).all()
            frame[name] = column.dt.strftime("%Y-%m-%d" if is_date else "%Y-%m-%d %H:%M:%S.%f")
        elif column.dtype.kind == "m":
            frame[name] = column.dt.total_seconds()
        elif column.dtype == object:
            frame[name] = column.map(text, na_action="ignore")

    with closing(sqlite3.connect(path)) as database:
        frame.to_sql("data", database, index=False)


def read_sqlite(path: Path) -> pd.DataFrame:
    with closing(sqlite3.connect(path)) as database:
        rows = database.execute("SELECT * FROM data")
        names = [column[0] for column in rows.description]
        columns = zip(*rows.fetchall(), strict=True)
    return pd.DataFrame({name: pd.array(list(cells)) for name, cells in zip(names, columns, strict=False)})
