"""Each test gets a ledger and a temporary folder of its own, which it must leave empty."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import pytest

ROWS = 120


@pytest.fixture(autouse=True)
def temporary(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Iterator[Path]:
    folder = tmp_path / "temporary files é"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setenv("KITH_LEDGER", str(tmp_path / "ledger.sqlite"))

    yield folder

    assert not list(folder.iterdir())


@pytest.fixture
def people() -> pd.DataFrame:
    """A synthetic table."""
    rows = range(ROWS)
    return pd.DataFrame(
        {
            "age": [20 + row * 7 % 53 for row in rows],
            "sex": pd.Categorical([["male", "female"][row * row % 7 % 2] for row in rows], ["male", "female"]),
            "region": [["north", "süd", "east, far"][row % 11 % 3] for row in rows],
            "visits": [row * 5 % 13 % 4 for row in rows],
        }
    )
