"""Finds the kith program and runs it."""

import os
import shutil
import signal
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ._result import KithError


def find_program() -> str:
    """Returns the program that KITH names, else that of the wheel, else the one on PATH."""
    if chosen := os.environ.get("KITH"):
        if found := shutil.which(chosen):
            return found
        raise KithError(f"KITH is {chosen!r}, which is not a program")

    packed = Path(__file__).parent / "bin" / ("kith.exe" if os.name == "nt" else "kith")
    if found := shutil.which(str(packed)) or shutil.which("kith"):
        return found
    raise KithError("the kith program was not found; install the wheel, or name the program in KITH")


@contextmanager
def unwinding_on_termination() -> Iterator[None]:
    """Lets the block clean up before a signal ends Python. It leaves alone those that the caller handles."""
    received: list[int] = []

    def unwind(number: int, _: object) -> None:
        received.append(number)
        raise SystemExit(128 + number)

    may_handle = threading.current_thread() is threading.main_thread()
    endings = [number for number in signal.Signals if number.name in ("SIGTERM", "SIGHUP")]
    handled = [number for number in endings if may_handle and signal.getsignal(number) == signal.SIG_DFL]

    try:
        for number in handled:
            signal.signal(number, unwind)
        yield
    finally:
        for number in handled:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])


def execute(words: list[str], folder: Path) -> subprocess.CompletedProcess[str]:
    """Runs the program. Its temporary files go into the folder too, so none outlives the call even if it is killed."""
    environment = os.environ | dict.fromkeys(["TMPDIR", "TMP", "TEMP"], str(folder))

    with subprocess.Popen(
        [find_program(), *words],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=environment,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            printed, complained = process.communicate()
        except BaseException:
            # Windows cannot remove files that a process still holds.
            process.kill()
            process.wait()
            raise

    return subprocess.CompletedProcess(words, process.returncode, printed, complained)
