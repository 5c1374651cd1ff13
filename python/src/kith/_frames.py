"""Chooses how a frame goes to the command and comes back. pandas and Polars are imported only when they are used."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import Protocol

from ._doubts import Doubt
from ._result import KithError


@dataclass
class Context:
    """What holds for all frames of one call."""

    dropped: list[str]
    reads_sets: bool  # a column may then hold lists of items
    # Whether a column of durations counts days. The first frame decides, so that a release and its original agree.
    in_days: dict[str, bool] = field(default_factory=dict)

    def refuse_unless_dropped(self, column: str, type_name: str) -> None:
        if column.casefold() not in map(str.casefold, self.dropped):
            raise KithError(
                f"column {column!r} holds values of the type {type_name}, which kith cannot read; "
                f"convert them to numbers, texts or dates, or use drop=[{column!r}]"
            )


class Exchange(Protocol):
    """Writes one frame, and reads a result in the types of that frame."""

    suffix: str

    def write(self, path: Path, context: Context) -> None: ...

    def types(self) -> dict[str, str]:
        """Returns what the file cannot say of its columns, as values of the setting `type`."""

    def index_names(self) -> list[str]: ...

    def doubts_of_rows(self) -> Iterator[Doubt]:
        """Yields the signs outside the columns that several rows are one person."""

    def doubts_as_it_stands(self) -> Iterator[Doubt]:
        """Yields what the frame would publish and the file does not hold."""

    def read(self, path: Path) -> object: ...

    def read_listing(self, path: Path, numbers: Iterable[str]) -> object:
        """Reads a result whose columns are not the frame's. Those in `numbers` become integers."""


def exchange_for(frame: object) -> Exchange:
    libraries = {base.__module__.partition(".")[0] for base in type(frame).__mro__ if base.__name__ == "DataFrame"}

    if "pandas" in libraries:
        from ._pandas import PandasExchange

        return PandasExchange(frame)
    if "polars" in libraries:
        from ._polars import PolarsExchange

        return PolarsExchange(frame)
    raise TypeError(f"a table is a pandas or Polars DataFrame or a path, not {type(frame).__name__}")


def exchange_for_files() -> Exchange | None:
    """Returns what reads the result when the input is a file: pandas, else Polars."""
    for library in ("pandas", "polars"):
        if find_spec(library):
            return exchange_for(__import__(library).DataFrame())
    return None


def column_names(columns: Iterable[object]) -> list[str]:
    """Returns the names as kith reads them. It would rename a repeated one, and a role could then miss its column."""
    names = [str(column).strip() for column in columns]

    seen: set[str] = set()
    for name in names:
        if not name or name.casefold() in seen:
            raise KithError(f"the column name {name!r} is empty or repeats, whatever its case; rename the column")
        seen.add(name.casefold())
    return names
