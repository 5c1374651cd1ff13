"""Times a release of a million synthetic rows from the command, pandas and Polars, in turn.

Usage, with the package installed: python benchmark.py [ROUNDS]
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd
import polars as pl

import kith
from kith._program import find_program


def measure(name: str, work: Callable[[], object]) -> None:
    start, used = time.perf_counter(), sum(os.times()[:4])
    work()
    print(f"{name:8}{time.perf_counter() - start:7.2f} s{sum(os.times()[:4]) - used:7.2f} CPU s", flush=True)


def main(rounds: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        table, out = Path(folder, "table.parquet"), Path(folder, "out.parquet")
        program = find_program()
        subprocess.run([program, "generate", "table", "--rows=1000000", "-o", table], check=True)

        command = [
            program,
            "release",
            str(table),
            "-q",
            "-k5",
            "--recode=global",
            "--no-ledger",
            "--force",
            "-o",
            str(out),
        ]
        pandas, polars = pd.read_parquet(table), pl.read_parquet(table)

        for _ in range(rounds):
            measure("command", lambda: subprocess.run(command, check=True))
            measure("pandas", lambda: kith.release(pandas, k=5, recode="global", no_ledger=True))
            measure("polars", lambda: kith.release(polars, k=5, recode="global", no_ledger=True))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 3)
