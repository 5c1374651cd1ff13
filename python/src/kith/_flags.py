"""Spells Python values as the command's flags."""

import csv
import io
import os
import re
from collections.abc import Iterable, Mapping
from numbers import Real

from ._result import KithError


def spell(name: str, kind: str, value: object) -> list[str]:
    """Returns the words for one argument. Each is --flag=value, so that no value can pass for a flag."""
    flag = "--" + name.rstrip("_").replace("_", "-")

    if kind == "switch":
        if value not in (True, False):
            raise TypeError(f"{name} is True or False")
        return [f"{flag}={'true' if value else 'false'}"]

    if kind == "duration" and isinstance(value, Real):
        return [f"{flag}={float(value):f}s"]

    if kind == "path" and not is_collection(value):
        return [f"{flag}={expanded(value)}"]

    if kind == "paths" and isinstance(value, Mapping):
        return [f"{flag}={column}={expanded(file)}" for column, file in value.items()]
    if kind == "paths":
        return [f"{flag}={expanded(item)}" for item in items(value)]

    if kind in ("integer", "integers") and not all(re.fullmatch(r"-?\d+", item) for item in items(value)):
        raise KithError(f"`{name}` takes whole numbers, not {value!r}")
    if name == "qi" and not items(value):
        raise KithError("`qi` is empty; leave it out to take every column that has no role")

    if kind in ("texts", "pairs", "integers"):
        line = io.StringIO()
        csv.writer(line).writerow(items(value))
        return [f"{flag}=" + line.getvalue().removesuffix("\r\n")]

    if is_collection(value):
        raise TypeError(f"{name} takes one value")
    return [f"{flag}={text(value)}"]


def items(value: object) -> list[str]:
    """Flattens one value, several, or a mapping, which gives NAME=VALUE for each of its values."""
    if isinstance(value, Mapping):
        return [f"{name}={item}" for name, values in value.items() for item in items(values)]
    if is_collection(value) and isinstance(value, Iterable):
        return [text(item) for item in value]
    return [text(value)]


def expanded(path: object) -> str:
    """Expands ~, as a shell would."""
    return os.path.expanduser(text(path))  # noqa: PTH111  # a Path would drop a final slash


def is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | os.PathLike)


def text(value: object) -> str:
    if isinstance(value, os.PathLike | bytes):
        return os.fsdecode(value)
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)
