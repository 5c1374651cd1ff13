"""One call: writes the frames into a private folder, runs the command, and reads what it made."""

from __future__ import annotations

import json
import os
import re
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path
from subprocess import CompletedProcess
from typing import Any

from ._findings import read_finding, summarize, without_flags
from ._flags import expanded, items, spell
from ._frames import Context, Exchange, exchange_for, exchange_for_files
from ._program import execute, unwinding_on_termination
from ._result import DoubtError, Finding, KithError, KithWarning, Report, Result, UnmetError

EXIT_UNMET = 1
EXIT_INTERRUPTED = 130

# A warning points at the user's line: past run and the command's function.
CALLER = 3

# The command writes these columns of a list of groups as text.
GROUP_NUMBERS = ("group", "value", "size")


def run(command: str, kinds: Mapping[str, str], arguments: Mapping[str, object]) -> Result[Any]:
    """Runs a command. Arguments without a kind are its tables. The caller's signature says which frame comes back."""
    tables = {name: value for name, value in arguments.items() if name not in kinds}
    settings = {name: value for name, value in arguments.items() if name in kinds and value is not None}

    with unwinding_on_termination(), tempfile.TemporaryDirectory(prefix="kith-") as name:
        call = Call(command, Path(name), kinds, settings)
        report = call.report(execute([command, *call.words(tables)], call.folder))

        findings = [read_finding(entry, kinds) for entry in report["warnings"]]
        doubts = [finding for finding in findings if finding.doubt]
        if doubts and settings.get("strict"):
            raise DoubtError("the verdict is in doubt:" + "".join(f"\n- {doubt.message}" for doubt in doubts), doubts)

        page = call.page()
        summary = summarize(command, report, page, kinds)
        result: Result[Any] = Result(report, page, summary, findings, call.data())

    for message in call.notices + [finding.message for finding in findings if not is_accepted(finding, report)]:
        warnings.warn(message, KithWarning, stacklevel=CALLER)
    return result


def is_accepted(finding: Finding, report: Report) -> bool:
    return any(
        entry["cause"] == finding.cause and entry["message"].endswith("(accepted)") for entry in report["warnings"]
    )


class Call:
    """The files and the words of one run of the command."""

    def __init__(self, command: str, folder: Path, kinds: Mapping[str, str], settings: dict[str, object]) -> None:
        self.command = command
        self.folder = folder
        self.kinds = kinds
        self.settings = settings
        self.notices: list[str] = []
        self.exchange: Exchange | None = None
        self.output: Path | None = None

        reads_sets = settings.get("layout", "table") != "table" or self.config_sets("layout")
        self.context = Context(items(settings.get("drop", [])), reads_sets)

    def words(self, tables: Mapping[str, object]) -> list[str]:
        """Writes what the command will read, and returns its arguments."""
        (first_name, first), *others = tables.items()
        if isinstance(first, str | os.PathLike):
            self.exchange = exchange_for_files()
            paths = [expanded(first)]
        elif "output" in self.settings:
            raise KithError("`output` would lose a frame's types and categories; write the result's data instead")
        else:
            self.exchange = exchange_for(first)
            paths = [self.write(first_name, self.exchange)]

        paths += [self.place(name, table) for name, table in others]
        for name, value in self.settings.items():
            if self.kinds[name] == "table":
                self.settings[name] = self.place(name, value)

        self.place_key()
        self.declare_types()
        self.choose_outputs()

        flags = [word for name, value in self.settings.items() for word in spell(name, self.kinds[name], value)]
        return [*flags, *self.declare_doubts(), "--json", "--quiet", "--", *paths]

    def place(self, name: str, table: object) -> str:
        """Returns the path of a table, which for a frame is that of a copy."""
        return expanded(table) if isinstance(table, str | os.PathLike) else self.write(name, exchange_for(table))

    def write(self, name: str, exchange: Exchange) -> str:
        """The copy has the bare name of its argument, so that messages name what the user gave."""
        path = self.folder / name
        exchange.write(path, self.context)
        return str(path)

    def declare_doubts(self) -> list[str]:
        """Returns the flags for what the copy cannot show. A command without such a verdict gets notices."""
        if not self.exchange:
            return []

        counts_rows = not ("person" in self.settings or self.config_sets("person"))
        found = list(self.exchange.doubts_of_rows()) if counts_rows and self.settings.get("layout") != "pairs" else []
        if self.command == "audit":
            found += self.exchange.doubts_as_it_stands()

        if self.command in ("release", "audit"):
            return [f"--frame-doubt={json.dumps(doubt._asdict())}" for doubt in found]
        self.notices += [f"{doubt.cause}; {doubt.advice}" for doubt in found]
        return []

    def place_key(self) -> None:
        key, file = self.settings.pop("key", None), self.settings.get("key_file")

        # A key that is mistaken for its file would show in the list of processes.
        if file is not None and not (isinstance(file, str | os.PathLike) and os.path.isfile(expanded(file))):  # noqa: PTH113
            raise KithError("key_file names no file; the key itself goes into key")
        if key is None:
            return
        if file is not None or not isinstance(key, bytes | str):
            raise KithError("give either key, as bytes or a string, or key_file")

        path = self.folder / "key"
        path.write_bytes(key.encode() if isinstance(key, str) else key)
        self.settings["key_file"] = path

    def declare_types(self) -> None:
        """Keeps categories that look like numbers from being averaged. The user's types come last, and win."""
        types = self.exchange.types() if self.exchange else {}
        if types and ("type" in self.settings or not self.config_sets("type")):
            self.settings["type"] = items(types) + items(self.settings.get("type", []))

    def config_sets(self, name: str) -> bool:
        """Reports whether the config file has a setting, which a flag would replace unseen."""
        config = self.settings.get("config")
        if not isinstance(config, str | os.PathLike) or not Path(expanded(config)).is_file():
            return False
        content = Path(expanded(config)).read_bytes().replace(b"\0", b"")  # it may be UTF-16
        return re.search(rf"(?im)^[^#\n]*\b{name}\W?\s*:".encode(), content) is not None

    def choose_outputs(self) -> None:
        self.settings.setdefault("report", self.folder / "report.html")

        has_no_rows = any(self.settings.get(name) for name in ("output", "dry_run", "write_model"))
        if "output" not in self.kinds or has_no_rows:
            return

        self.output = self.folder / ("result" + (self.exchange.suffix if self.exchange else ".parquet"))
        self.settings["output"] = self.output

    def report(self, process: CompletedProcess[str]) -> Report:
        """Returns the command's report, or raises its error."""
        if process.returncode == EXIT_INTERRUPTED:
            raise KeyboardInterrupt

        private = f"{self.folder}{os.sep}"
        try:
            report: Report = json.loads(process.stdout.replace(json.dumps(private, ensure_ascii=False)[1:-1], ""))
        except json.JSONDecodeError:
            cause = process.stderr.replace(private, "").strip().removeprefix("kith: ")
            raise KithError(without_flags(cause, self.kinds) or f"kith ended with {process.returncode}") from None

        if "error" in report:
            finding = read_finding(report["error"], self.kinds)
            message = finding.message
            if finding.code == "unknown_column" and self.exchange and finding.column in self.exchange.index_names():
                message = f"{finding.column!r} is in the index, and not a column; use reset_index()"
            raise (UnmetError if process.returncode == EXIT_UNMET else KithError)(message, [finding])
        if process.returncode not in (0, EXIT_UNMET):
            raise KithError(without_flags(process.stderr.replace(private, "").strip(), self.kinds))
        return report

    def page(self) -> str | None:
        path = Path(expanded(self.settings["report"]))
        if path.suffix.lower() in (".html", ".htm") and path.exists():
            # It names the private file that the rows come back through, which will be gone.
            page = path.read_text(encoding="utf-8").replace(f" Written to {self.output}.", "")
            return page.replace(f" are in {self.output}.", " are in the result's data.")
        return None

    def data(self) -> object:
        if not (self.exchange and self.output and self.output.exists()):
            return None
        if self.command == "groups":
            return self.exchange.read_listing(self.output, GROUP_NUMBERS)
        return self.exchange.read(self.output)
