"""What a call returns or raises."""

from __future__ import annotations

import html
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

if TYPE_CHECKING:
    from ._types import FrameT
else:
    FrameT = TypeVar("FrameT")

# A report is JSON, whose fields differ from command to command.
Report = dict[str, Any]


@dataclass(frozen=True)
class Fix:
    """One change to the arguments that would end a doubt or an error."""

    action: str
    column: str
    value: str


@dataclass(frozen=True)
class Finding:
    """A warning, a doubt or the cause of an error. The message words the cause and the fixes."""

    code: str
    column: str
    cause: str
    message: str
    doubt: bool
    fixes: tuple[Fix, ...]


class KithWarning(UserWarning):
    """Something to know about a result."""


class KithError(Exception):
    """Bad arguments or bad input, and the base of the other errors."""

    def __init__(self, message: str, findings: Sequence[Finding] = ()) -> None:
        super().__init__(message)
        self.findings = tuple(findings)


class UnmetError(KithError):
    """A privacy requirement cannot be met."""


class DoubtError(KithError):
    """The verdict is in doubt, so there is no result."""

    @property
    def doubts(self) -> tuple[Finding, ...]:
        return self.findings


class Result(Generic[FrameT]):
    """What a command found.

    Attributes:
        report: the JSON report. It is the owner's, and also describes the original.
        html: the same as a page, unless the report was asked for in another format.
        summary: the verdict and the lines below it.
        warnings: all warnings, among them the doubts.
    """

    def __init__(
        self, report: Report, page: str | None, summary: str, warnings: Sequence[Finding], data: FrameT | None
    ) -> None:
        self.report = report
        self.summary = summary
        self.html = page
        self.warnings = tuple(warnings)
        self._data = data

    @property
    def data(self) -> FrameT:
        """The rows, in a frame like the input's."""
        if self._data is None:
            raise AttributeError(
                "this result has no data: only release, solve and groups have, and not with output or dry_run; "
                "for a file, it also takes pandas or Polars"
            )
        return self._data

    @property
    def doubts(self) -> tuple[Finding, ...]:
        """The warnings that put the verdict in question, and that were not accepted."""
        return tuple(warning for warning in self.warnings if warning.doubt)

    def __bool__(self) -> bool:
        """False with an open doubt, and for an audit that failed or required nothing: `assert` must not pass those."""
        is_audit = "passed" in self.report and "required" in self.report
        return not self.doubts and (not is_audit or bool(self.report["passed"] and self.report["required"]))

    def __repr__(self) -> str:
        return self.summary or "<kith.Result: see its report>"

    def _repr_html_(self) -> str | None:
        """Shows the report in a notebook. The frame keeps its styles away from the notebook's."""
        if self.html is None:
            return None
        return (
            f'<iframe title="kith report" sandbox srcdoc="{html.escape(self.html)}" '
            'style="width: 100%; height: 40em; border: 0"></iframe>'
        )
