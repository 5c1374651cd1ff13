"""Spells durations so that a recipient can read their labels: as numbers of days, or as hours on a clock."""

import re
from fractions import Fraction

SECOND = 10**9
DAY = 86400 * SECOND


def spell_duration(nanoseconds: int, *, in_days: bool) -> str:
    if in_days:
        days, rest = divmod(nanoseconds, DAY)
        return f"{nanoseconds / DAY:.15f}".rstrip("0") if rest else str(days)

    seconds, fraction = divmod(abs(nanoseconds), SECOND)
    clock = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return "-" * (nanoseconds < 0) + clock + f".{fraction:09}".rstrip("0").rstrip(".")


def read_duration(text: str, *, in_days: bool) -> int:
    """Returns nanoseconds. It raises ValueError for a label."""
    if in_days:
        return round(Fraction(text) * DAY)

    if not (clock := re.fullmatch(r"(-?)(\d+):(\d\d)(?::([\d.]+))?", text)):
        raise ValueError(f"{text} is no duration")
    seconds = int(clock[2]) * 3600 + int(clock[3]) * 60 + Fraction(clock[4] or 0)
    return round(seconds * SECOND) * (-1 if clock[1] else 1)
