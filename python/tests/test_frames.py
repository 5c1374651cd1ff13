"""A frame gives the command's rows, in its own types."""

import datetime
import pickle
import subprocess
from decimal import Decimal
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
            "days": pd.to_timedelta(step * 19, unit="D"),
            "before": -pd.to_timedelta(step * 1500, unit="ms"),
            "quarter": (day + pd.to_timedelta(step * 90, unit="D")).dt.to_period("Q"),
            "exact": day + pd.to_timedelta(step, unit="ns"),
            "autumn": (pd.Timestamp("2023-11-05 04:30Z") + step * pd.Timedelta("1h")).dt.tz_convert("America/New_York"),
            "clock": step.map(lambda hour: datetime.time(hour, 5)),
            "price": step.map(lambda cents: Decimal(f"1.0{cents}")),
            "answer": some.astype(object),
            "huge": step.astype("uint64") + 2**63,
            "bytes": step.map(lambda byte: bytes([0xFF, byte])),
            "mixed": step.map({0: 1, 1: "one", 2: 2.5, 3: True}),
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
    frame = pl.from_pandas(many_types().drop(columns=["band", "month", "quarter", "mixed", 7, "code"])).with_columns(
        pl.col("grade").cast(pl.String).cast(pl.Enum(["low", "mid", " high", "top"])),
        kind=pl.col("small").cast(pl.String).cast(pl.Categorical),
        long=pl.col("small").cast(pl.Int128),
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


@pytest.mark.parametrize("names", ["who", None, ["who", "visit"]])
def test_repeating_index_is_a_doubt(people, names):
    levels = [people.index // 3, people.index % 3] if isinstance(names, list) else [people.index // 3]
    panel = people.set_index(levels).rename_axis(names)

    with pytest.raises(kith.DoubtError, match=r"reset_index\(\) and person="):
        kith.release(panel, k=5)
    assert repr(kith.release(panel, k=5, strict=False)).startswith("In doubt")
    assert kith.release(panel, k=5, accept="repeated_index")
    assert kith.release(panel.assign(person=people.index), k=5, person="person")


@pytest.mark.parametrize("role", ["qi", "keep"])
def test_categories_do_not_name_who_was_left_out(role):
    jobs = ["nurse"] * 10 + ["porter"] * 10 + ["mayor"]
    frames = [pd.DataFrame({"job": pd.Categorical(jobs), "sex": "f"})]
    frames += [
        pl.DataFrame({"job": pl.Series(jobs, dtype=kind), "sex": "f"}) for kind in (pl.Categorical, pl.Enum(jobs[::10]))
    ]

    for frame in frames:
        assert b"mayor" not in pickle.dumps(kith.release(frame[:20], k=5, qi="sex", rest=role).data)


PAIRS = pd.DataFrame({"sex": ["f", "m"] * 10})


@pytest.mark.parametrize(
    ("frame", "code"),
    [
        (PAIRS.set_axis([f"Ann {row}" for row in PAIRS.index]), "row_names"),
        (PAIRS.rename_axis("patient"), "row_names"),
        (PAIRS[::-1], "row_names"),
        (PAIRS.assign(job=pd.Categorical(["nurse"] * 20, ["nurse", "mayor"])), "attached_values"),
        (pl.DataFrame({"job": pl.Series(["nurse"] * 20, dtype=pl.Enum(["nurse", "mayor"]))}), "attached_values"),
        (PAIRS.assign(v=["a "] + ["a"] * 19), "merged_values"),
        (PAIRS.assign(v=["1"] + [1] * 19), "merged_values"),
        (PAIRS.assign(v=pd.Categorical(["1"] + [1] * 19)), "merged_values"),
        (pl.DataFrame({"v": ["a "] + ["a"] * 19}), "merged_values"),
    ],
)
def test_audit_doubts_what_only_the_frame_shows(frame, code):
    assert [doubt.code for doubt in kith.audit(frame, k=5, strict=False).doubts] == [code]
    assert kith.audit(frame, k=5, accept=code)


def test_audit_doubts_attributes():
    frame = PAIRS.copy()
    frame.attrs["left out"] = "Ann"
    with pytest.raises(kith.DoubtError, match="attrs"):
        kith.audit(frame, k=5)


@pytest.mark.usefixtures("exchange")
@pytest.mark.parametrize("recode", ["mean", "typical"])
@pytest.mark.parametrize(
    "values",
    [
        *(pd.period_range("2020-01", periods=60, freq=freq) for freq in "DWMQ"),
        *(pd.to_timedelta(range(60), unit=unit) for unit in ("D", "min")),
        pd.date_range("2023-03-12 01:30", periods=60, freq="min", tz="America/New_York"),
    ],
    ids=lambda values: str(values[1]),
)
def test_times_are_ordered(values, recode):
    released = kith.release(pd.DataFrame({"v": values}), k=20, recode=recode, strict=False).data["v"]
    assert released.dtype == values.dtype
    assert released.between(values[0], values[-1]).all()
    assert released.nunique() > 1


@pytest.mark.parametrize("convert", [pd.DataFrame, pl.from_pandas])
@pytest.mark.parametrize(("unit", "label"), [("D", "15.."), ("h", "15:00")])
def test_labels_of_durations_are_days_or_hours(convert, unit, label):
    frame = convert(pd.DataFrame({"stay": pd.to_timedelta(range(10, 20), unit=unit)}))
    assert any(label in cell for cell in kith.release(frame, k=5, recode="tight", strict=False).data["stay"])

    means = kith.release(frame, k=5, recode="mean", strict=False).data
    assert means["stay"].dtype == frame["stay"].dtype
    assert kith.compare(frame, means, strict=False).report["utility"]["marginals"] > 0


@pytest.mark.parametrize(
    "frame",
    [
        PAIRS.assign(v=[[1, 2]] * 20),
        PAIRS.assign(v=[{"a": 1}] * 20),
        PAIRS.assign(v=1j),
        PAIRS.assign(v=object()),
        pl.from_pandas(PAIRS.assign(v=[[1, 2]] * 20)),
        pl.from_pandas(PAIRS.assign(v=[{"a": 1}] * 20)),
    ],
)
def test_unknown_type_is_refused_unless_dropped(frame):
    with pytest.raises(kith.KithError, match="column 'v' holds values of the type"):
        kith.release(frame, k=5)
    assert list(kith.release(frame, k=5, drop="v").data.columns) == ["sex"]


@pytest.mark.parametrize("convert", [pd.DataFrame, pl.DataFrame])
def test_lists_are_sets_of_items(convert):
    assert kith.audit(convert({"items": [["a", "b"], ["c"]] * 5}), k=5, layout="baskets")


@pytest.mark.usefixtures("exchange")
def test_broken_text_is_refused_by_its_column():
    with pytest.raises(kith.KithError, match="column 'v'"):
        kith.release(PAIRS.assign(v=pd.Series(["\ud800"] * 20, dtype=object)), k=5)


@pytest.mark.usefixtures("exchange")
def test_boolean_beside_a_label_has_one_spelling():
    frame = pd.DataFrame({"v": [False] * 20 + [True]})
    assert set(kith.release(frame, k=5, recode="suppress", strict=False).data["v"]) == {"false", "*"}


def test_repeated_name_is_refused(people: pd.DataFrame) -> None:
    with pytest.raises(kith.KithError, match="'AGE'"):
        kith.release(people.assign(AGE=1), k=5, drop="AGE")


def test_groups_are_counted_in_numbers(people):
    for frame in (people, pl.from_pandas(people)):
        groups = kith.groups(frame, k=3, top=2).data
        assert list(groups["group"]) == [1, 2]
        assert min(groups["size"]) >= 3
        assert min(groups["value"]) >= 1


def test_index_of_a_panel_is_one_doubt(people):
    panel = people.set_index([people.index // 3, people.index % 3]).rename_axis(["who", "year"])
    assert [doubt.code for doubt in kith.release(panel, k=5, strict=False).doubts] == ["repeated_index"]


@pytest.mark.parametrize("name", [None, "line"])
def test_index_in_a_parquet_file_is_a_doubt(people, tmp_path, name):
    path = tmp_path / "stacked.parquet"
    people.set_index(people.index % 20).rename_axis(name).to_parquet(path)

    with pytest.raises(kith.DoubtError, match="is the index of a pandas frame"):
        kith.release(path, k=5, qi=["age", "sex"], rest="keep")
    assert not kith.audit(path, k=1, qi=["age", "sex"], strict=False)
    assert list(kith.release(path, k=5, qi=["age", "sex"]).data) == ["age", "sex"]
