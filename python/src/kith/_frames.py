"""Chooses how a frame goes to the command and comes back. pandas and Polars are imported only when they are used."""

from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path
from typing import Protocol

from ._result import KithError


class Exchange(Protocol):
    """Writes one frame, and reads a result in the types of that frame."""

    suffix: str

    def write(self, path: Path) -> list[str]:
        """Returns notices for the user."""

    def types(self) -> dict[str, str]:
        """Returns what the file cannot say of its columns, as values of the setting `type`."""

    def read(self, path: Path, *, restore: bool) -> object: ...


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
