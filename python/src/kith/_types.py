"""The types of the arguments. Only type checkers import this, since neither pandas nor Polars is required."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TypeAlias

import pandas as pd
import polars as pl
from typing_extensions import TypeVar

File: TypeAlias = str | PathLike[str]
Frame: TypeAlias = pd.DataFrame | pl.DataFrame
Table: TypeAlias = Frame | File

Texts: TypeAlias = str | Sequence[str | int] | pd.Index
Pairs: TypeAlias = str | Sequence[str] | Mapping[str, str | float | Sequence[str]]
Files: TypeAlias = File | Sequence[File] | Mapping[str, File]

FrameT = TypeVar("FrameT", bound=Frame, default=pd.DataFrame)
