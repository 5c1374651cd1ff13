"""Carries a pandas column as text, where the file has no type that kith would read as pandas shows it."""

from __future__ import annotations

import datetime
import re
from collections import Counter
from decimal import Decimal
from numbers import Real
from typing import Any
from uuid import UUID

import numpy as np
import pandas as pd

from ._durations import DAY, read_duration, spell_duration
from ._flags import text
from ._pandas_types import cast_to

# A cell of a column of objects may be anything.
Cell = Any

# These show all of their value in their text. An object of another class may not.
KNOWN_CELLS = (
    *(str, bytes, Real, Decimal, UUID, np.bool_),
    *(datetime.date, datetime.time, datetime.timedelta, pd.Period, pd.Interval),
)

# What is less than a whole date, such as a year that a rule left, must not become its first day.
WHOLE_DATE = re.compile(r"(\d{4}-\d\d-\d\d(?: [\d:.]+)?)(?:[+-]\d\d:\d\d)?")


class Texts:
    """The distinct values of a column, and a text for each."""

    def __init__(self, column: pd.Series) -> None:
        self.original = column
        self.in_days = False

        # pandas takes 1, 1.0 and True for one object, and cannot hash a list.
        keys = column.map(repr).where(column.notna()) if column.dtype == object else column
        self.codes = pd.factorize(keys)[0]
        first = ~pd.Series(self.codes).duplicated().to_numpy() & (self.codes >= 0)
        self.values: list[Cell] = column[first].tolist()

    def unknown_type(self) -> str | None:
        return next((type(value).__name__ for value in self.values if not isinstance(value, KNOWN_CELLS)), None)

    def holds_durations(self) -> bool:
        return bool(self.values) and all(isinstance(value, datetime.timedelta) for value in self.values)

    def holds_whole_days(self) -> bool:
        return all(nanoseconds(value) % DAY == 0 for value in self.values)

    def column(self) -> pd.Series:
        return pd.Series(np.array([*self.texts(), None], dtype=object)[self.codes], dtype=object)

    def texts(self) -> list[str]:
        """kith works by the clock. Where the clocks go back and show one time twice, each gets its offset."""
        texts = [self.spell(value) for value in self.values]
        counts = Counter(texts)
        return [
            str(value) if counts[spelled] > 1 and isinstance(value, datetime.datetime) else spelled
            for value, spelled in zip(self.values, texts, strict=True)
        ]

    def spell(self, value: Cell) -> str:
        match value:
            case bool() | np.bool_():
                return str(value).lower()
            case bytes():
                return spell_bytes(value)
            case Decimal():
                return f"{value:f}"
            case datetime.timedelta():
                return spell_duration(nanoseconds(value), in_days=self.in_days)
            case datetime.datetime():
                return str(value.replace(tzinfo=None))
            case pd.Period() if not re.fullmatch(r"\d{4}(-\d\d)?", str(value)):  # kith reads no quarter or week
                return str(value.start_time).removesuffix(" 00:00:00")
        return text(value)

    def restored(self, column: pd.Series) -> pd.Series:
        """Returns the column in its original's type, or as it is if a value is not of that type."""
        known = dict(zip(map(str.strip, self.texts()), self.values, strict=True))
        codes, released = pd.factorize(column)

        try:
            values = [known[cell] if cell in known else self.read(cell) for cell in map(text, released)]
        except (ValueError, ArithmeticError):
            return column

        cells = pd.Series([*values, None], dtype=object).take(codes).reset_index(drop=True)
        if self.original.dtype.kind in "iub" and cells.hasnans:
            return cast_to(cells, self.original.iloc[:0].convert_dtypes().dtype)
        return cast_to(cells, self.original.dtype)

    def read(self, cell: str) -> Cell:
        """Reads a value that the original does not hold, such as a mean."""
        like, date = next(iter(self.values), None), WHOLE_DATE.fullmatch(cell)

        match like:
            case datetime.timedelta():
                return pd.Timedelta(read_duration(cell, in_days=self.in_days)).round("us")
            case datetime.datetime() if date:
                return pd.Timestamp(date[1]).tz_localize(like.tzinfo, ambiguous=True, nonexistent="shift_forward")
            case datetime.date() if date:
                return pd.Timestamp(date[1]).date()
            case pd.Period():
                period = pd.Period(cell, self.values[0].freq)
                if date or str(period) == cell:
                    return period
            case datetime.time():
                return datetime.time.fromisoformat(cell)
            case Decimal():
                return Decimal(cell)
            case int() if not isinstance(like, bool):
                return int(cell)
            case float():
                return float(cell)
        raise ValueError(f"{cell} is not of the column's type")


def nanoseconds(duration: datetime.timedelta) -> int:
    whole_seconds = duration.days * 86400 + duration.seconds
    return (whole_seconds * 10**6 + duration.microseconds) * 1000 + getattr(duration, "nanoseconds", 0)


def spell_bytes(value: bytes) -> str:
    """Spells them as kith does those of a file: as text if they are plain text, else in hex."""
    decoded = value.decode(errors="replace")
    is_plain = decoded.encode() == value and decoded.isprintable() and decoded == decoded.strip()
    return decoded if is_plain and not decoded.startswith("\\x") else "\\x" + value.hex()
