"""A frame gives the command's rows, in its own types."""

import datetime
import subprocess
from pathlib import Path
from typing import Literal

import pandas as pd
import polars as pl
import pytest

import kith
from kith._program import find_program

pytestmark = pytest.mark.filterwarnings("ignore::kith.KithWarning")


@pytest.fixture(params=["parquet", "sqlite"])
def exchange(request: pytest.FixtureRequest, monkeypatch: pytest.MonkeyPatch) -> None:
    if request.param == "sqlite":
        monkeypatch.setattr("kith._pandas.find_spec", lambda _: None)


def cells(frame: pd.DataFrame) -> list[list[str]]:
    return [[str(cell) for cell in row] for row in frame.astype(object).to_numpy()]


@pytest.mark.usefixtures("exchange")
@pytest.mark.parametrize("recode", ["local", "tight", "mean", "typical"])
def test_rows_are_the_commands(
    people: pd.DataFrame, tmp_path: Path, recode: Literal["local", "tight", "mean", "typical"]
) -> None:
    source, out = tmp_path / "in.parquet", tmp_path / "out.parquet"
    people.to_parquet(source)
    flags = ["-k5", "--recode", recode, "--sensitive", "visits", "--no-ledger"]
    subprocess.run([find_program(), "release", source, *flags, "-o", out], check=True)
    want = cells(pd.read_parquet(out))

    assert cells(kith.release(people, k=5, recode=recode, sensitive=["visits"]).data) == want
    assert cells(kith.release(source, k=5, recode=recode, sensitive="visits").data) == want
    assert cells(kith.release(pl.from_pandas(people), k=5, recode=recode, sensitive="visits").data.to_pandas()) == want


def many_types() -> pd.DataFrame:
    step = pd.Series([row % 4 for row in range(40)])
    some = step > 0
    day = pd.Timestamp("2024-03-30") + pd.to_timedelta(step, unit="D")
    return pd.DataFrame(
        {
            "small": step.astype("int8"),
            "nullable": (step + 2**60).astype("Int64").where(some),
            "single": (step / 10).astype("float32"),
            "double": (step / 3).where(some),
            "flag": some,
            "maybe": (step > 1).astype("boolean").where(some),
            "text": step.map({0: "NA", 1: "007", 2: "=a", 3: None}).astype("string"),
            "grade": pd.Categorical.from_codes(step.to_list(), pd.Index(["low", "mid", " high", "top"]), ordered=True),
            "code": (step * 100).astype("category"),
            "band": pd.cut(step, [-1, 1, 3]),
            "day": day.where(some),
            "date": day.dt.date,
            "zoned": (day + pd.Timedelta("9h30min")).dt.tz_localize("Europe/Paris"),
            "month": (day + pd.Timedelta("1D")).dt.to_period("M"),
            "stay": pd.to_timedelta(step, unit="h").where(some),
            7: step,
        }
    )


@pytest.mark.usefixtures("exchange")
@pytest.mark.parametrize("role", ["qi", "keep"])
def test_pandas_types_survive(role: Literal["qi", "keep"]) -> None:
    frame = many_types()
    result = kith.release(frame, k=5, recode="typical", qi="small", rest=role, keep_order=True, strict=False)
    pd.testing.assert_frame_equal(result.data, frame)


@pytest.mark.parametrize("role", ["qi", "keep"])
def test_polars_types_survive(role: Literal["qi", "keep"]) -> None:
    frame = pl.from_pandas(many_types().drop(columns=["band", "month", 7, "code"])).with_columns(
        pl.col("grade").cast(pl.String).cast(pl.Enum(["low", "mid", " high", "top"])),
        kind=pl.col("small").cast(pl.String).cast(pl.Categorical),
        time=pl.lit(datetime.time(14, 5)),
        price=pl.col("small").cast(pl.Decimal(8, 2)),
    )
    result = kith.release(frame, k=5, recode="typical", qi="small", rest=role, keep_order=True, strict=False)
    assert result.data.schema == frame.schema
    assert result.data.equals(frame)


def test_categories_do_not_name_a_hidden_value() -> None:
    frame = pd.DataFrame({"job": pd.Categorical(["nurse"] * 10 + ["porter"] * 10 + ["mayor"])})
    assert "mayor" not in kith.release(frame, k=5).data["job"].cat.categories

    enum = pl.from_pandas(frame).cast(pl.String).cast(pl.Enum(["mayor", "nurse", "porter"]))
    assert "mayor" not in str(kith.release(enum, k=5).data.schema)


def test_numbered_categories_are_not_averaged() -> None:
    frame = pd.DataFrame({"ward": pd.Categorical([10 * (row % 20) for row in range(60)])})
    assert set(kith.release(frame, k=5, recode="mean").data["ward"].cat.categories).isdisjoint(range(1, 10))
    assert set(kith.release(frame, k=3, recode="typical").data["ward"]) == set(frame["ward"])


@pytest.mark.usefixtures("exchange")
def test_means_and_years_are_not_forced_into_the_type(people: pd.DataFrame) -> None:
    people["seen"] = pd.Timestamp("2024-03-30")
    data = kith.release(people, k=5, recode="mean", keep="seen", rule={"seen": "year"}, strict=False).data
    assert data["age"].mean() == pytest.approx(people["age"].mean(), abs=0.05)
    assert set(data["seen"].astype(str)) == {"2024"}


def test_index_and_attributes_are_not_published(people: pd.DataFrame) -> None:
    people.index = pd.Index([f"patient {row}" for row in people.index], name="who")
    people.attrs["source"] = "ward 7"
    data = kith.release(people, k=5).data

    assert list(data.columns) == list(people.columns)
    assert data.index.equals(pd.RangeIndex(len(people)))
    assert not data.attrs


def test_repeating_index_is_pointed_out(people: pd.DataFrame) -> None:
    with pytest.warns(kith.KithWarning, match="person='who'"):
        kith.release(people.set_index(pd.Index(people.index // 3, name="who")), k=5)


def test_repeated_name_is_refused(people: pd.DataFrame) -> None:
    with pytest.raises(kith.KithError, match="'AGE'"):
        kith.release(people.assign(AGE=1), k=5, drop="AGE")
