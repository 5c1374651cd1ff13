"""The doubts that only a frame can show. The command takes them into its verdict."""

from collections.abc import Sequence
from typing import NamedTuple


class Doubt(NamedTuple):
    """The cause goes into reports, so it quotes no value."""

    code: str
    column: str
    cause: str
    advice: str


def repeated_index(levels: Sequence[object]) -> Doubt:
    """One doubt stands for all levels that repeat, since a panel's times repeat as its people do."""
    names = " and ".join(repr(level) for level in levels if level is not None)
    cause = f"the index repeats{names and f' in {names}'}, so several rows may be one person"
    advice = "if it names people, use reset_index() and person=; if not, use reset_index(drop=True)"
    return Doubt("repeated_index", "", cause, advice)


def row_names() -> Doubt:
    cause = "the index is saved with the frame, and may name people or their rows in the original"
    return Doubt("row_names", "", cause, "use reset_index(drop=True), or reset_index() to audit it too")


def attributes() -> Doubt:
    return Doubt("attached_values", "", "the frame's attrs are saved with it, and are not audited", "clear them")


def unused_categories(column: str) -> Doubt:
    cause = f"column {column!r} has categories that no row holds, which are saved with the frame"
    return Doubt("attached_values", column, cause, "remove the unused categories")


def merged_values(column: str) -> Doubt:
    cause = f"column {column!r} has values that differ only in type or white space, which kith counts as one"
    return Doubt("merged_values", column, cause, "give them one type, and trim them")
