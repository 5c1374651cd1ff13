"""Arguments, results, errors and temporary files."""

import os
import signal
import stat
import subprocess
import sys
import threading
import time
from pathlib import Path
from subprocess import CompletedProcess

import pandas as pd
import pytest

import kith
from kith._program import execute

pytestmark = pytest.mark.filterwarnings("ignore::kith.KithWarning")


def test_every_command(people: pd.DataFrame) -> None:
    assert kith.inspect(people).report["rows"] == len(people)
    assert not kith.audit(people, k=5, strict=False)

    result = kith.release(people, k=5, sensitive="visits", weight={"age": 2}, time_limit=30)
    assert kith.audit(result.data, k=5, sensitive="visits", original=people).report["passed"]
    assert kith.compare(people, result.data, sensitive="visits").report["utility"]["marginals"] > 0

    assert len(kith.solve(people, k=3).data) == 3
    assert len(kith.groups(people, k=3, top=2).data) == 2


def test_notebook_shows_the_report(people: pd.DataFrame) -> None:
    result = kith.release(people, k=5)
    assert "class=&quot;verdict&quot;" in str(result._repr_html_())
    assert "at least" in repr(result)
    assert "Written to" not in result.html


def test_doubt_raises_until_accepted(people: pd.DataFrame) -> None:
    people["email"] = [f"p{row}@example.org" for row in people.index]

    with pytest.raises(kith.DoubtError, match=r"drop=\['email'\]") as raised:
        kith.release(people, k=5, keep="email")
    assert kith.Fix("drop", "email", "") in raised.value.doubts[0].fixes

    assert kith.release(people, k=5, keep="email", strict=False).doubts[0].column == "email"
    assert not kith.release(people, k=5, keep="email", accept="email").doubts


def test_errors_say_why(people: pd.DataFrame) -> None:
    with pytest.raises(kith.KithError, match="agee") as raised:
        kith.release(people, k=5, qi=["agee"])
    assert "temporary files" not in str(raised.value)

    with pytest.raises(kith.UnmetError):
        kith.release(people, k=500)
    with pytest.raises(kith.KithError, match="`seed`"):
        kith.release(people, k=5, seed=-1)
    with pytest.raises(TypeError, match="Series"):
        kith.release(people["age"], k=5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"k": 2.5}, "`k` takes whole numbers"),
        ({"qi": []}, "`qi` is empty"),
        ({"qi": "agee"}, '^data has no column "agee"'),
        ({"person": "who"}, "is in the index"),
        ({"pseudonym": "age"}, "kith generate key"),
        ({"pseudonym": "age", "key": "short"}, "kith generate key"),
    ],
)
def test_errors_speak_of_the_call(people, arguments, message):
    with pytest.raises(kith.KithError, match=message):
        kith.release(people.rename_axis("who"), **{"k": 5} | arguments)


def test_result_is_true_only_if_it_is_safe(people):
    safe = kith.release(people, k=5)
    assert safe
    assert kith.audit(safe.data, k=5)

    unasked = kith.audit(safe.data)
    assert not unasked
    assert "requirement with `k`" in repr(unasked)

    mailed = safe.data.assign(email=[f"p{row}@example.org" for row in people.index])
    assert not kith.audit(mailed, k=5, keep="email", strict=False)


def test_printed_result_says_what_was_found(people):
    assert "age: qi" in repr(kith.inspect(people))
    assert "conclusions" in repr(kith.compare(people, people, model="visits ~ age", strict=False))


def test_names_may_hold_commas_and_quotes(people: pd.DataFrame) -> None:
    name = '--a, "b"'
    assert name not in kith.release(people.rename(columns={"age": name}), k=5, drop=[name]).data


def test_output_and_dry_run_have_no_data(people, tmp_path, monkeypatch) -> None:
    assert not hasattr(kith.release(people, k=[2, 5], dry_run=True), "data")
    with pytest.raises(kith.KithError, match="would lose"):
        kith.release(people, k=5, output=tmp_path / "safe.csv")

    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    people.to_csv(tmp_path / "people.csv", index=False)
    assert not hasattr(kith.release("~/people.csv", k=5, output="~/safe.csv"), "data")
    assert len(pd.read_csv(tmp_path / "safe.csv")) == len(people)


def test_key_stays_off_the_command_line(people: pd.DataFrame, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    key = "3f9c1b7e5a2d8c4f6e0b9a7d1c3e5f82b4d6a8c0e2f41357968ace0bdf135790"
    (tmp_path / "key").write_text(key)
    people["id"] = people.index

    def watched(words: list[str], folder: Path) -> CompletedProcess[str]:
        assert key not in " ".join(words)
        assert os.name == "nt" or stat.S_IMODE(folder.stat().st_mode) == stat.S_IRWXU
        return execute(words, folder)

    monkeypatch.setattr("kith._run.execute", watched)
    given = kith.release(people, k=5, pseudonym="id", key=key, strict=False).data
    assert given.equals(kith.release(people, k=5, pseudonym="id", key_file=tmp_path / "key", strict=False).data)

    with pytest.raises(kith.KithError, match="names no file"):
        kith.release(people, k=5, pseudonym="id", key_file=key)


@pytest.fixture
def started(tmp_path, monkeypatch):
    """Puts a slow script in the program's place, and returns the file into which it writes its process number."""
    if os.name == "nt":
        pytest.skip("it needs a shell script and a signal")

    program, started = tmp_path / "slow", tmp_path / "started"
    program.write_text(f'#!/bin/sh\ntouch "$TMPDIR/spill"\nsleep 0.2\necho $$ >"{started}"\nexec sleep 600\n')
    program.chmod(stat.S_IRWXU)
    monkeypatch.setenv("KITH", str(program))
    return started


def wait_for(file):
    while not file.exists() or not file.read_text():
        time.sleep(0.01)


def test_termination_ends_the_program(started, temporary):
    script = "import kith; kith.release('people.csv', k=5, key='secret')"
    with subprocess.Popen([sys.executable, "-c", script], env=os.environ | {"TMPDIR": str(temporary)}) as python:
        wait_for(started)
        python.terminate()

    assert python.returncode == -signal.SIGTERM
    with pytest.raises(ProcessLookupError):
        os.kill(int(started.read_text()), 0)


def test_interrupt_ends_the_program(people, started):
    def interrupt() -> None:
        wait_for(started)
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)

    # A shell starts a background job with interrupts ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        kith.release(people, k=5)

    with pytest.raises(ProcessLookupError):
        os.kill(int(started.read_text()), 0)


def test_summary_names_the_columns_without_a_role(people):
    assert "no role: region, visits. rest='keep'" in kith.release(people, k=5, qi=["age", "sex"]).summary
    assert "no role" not in kith.release(people, k=5, qi=["age", "sex"], rest="drop").summary


def test_summary_names_no_private_file(people):
    assert "are in the result's data." in kith.solve(people, k=3).summary
