"""Words the command's warnings and errors for Python, where a fix is an argument and not a flag."""

import html
import re
from collections.abc import Mapping

from ._result import Finding, Fix, Report


def read_finding(entry: Report, kinds: Mapping[str, str]) -> Finding:
    fixes = tuple(Fix(fix["action"], fix["column"], fix["value"]) for fix in entry["fixes"])
    cause = entry["cause"]

    if fixes and entry["message"].startswith(cause):
        message = f"{cause}; remedy: {', or '.join(spell_fix(fix, kinds) for fix in fixes)}"
    else:
        message = entry["message"]

    return Finding(entry["code"], entry["column"], cause, without_flags(message, kinds), entry["doubt"], fixes)


def summarize(command: str, report: Report, page: str | None, kinds: Mapping[str, str]) -> str:
    """Returns the head of the report as text, and the roles that inspect suggests."""
    head = "".join(re.findall(r"<header.*?</header>", page or "", re.DOTALL))
    lines = [html.unescape(line) for line in re.findall(r"<p[^>]*>(?:[✓✗⚠] )?(.*?)</p>", head, re.DOTALL)]

    if left_out := (report.get("releases") or [report])[0].get("left_out"):
        lines.append(f"Left out, since they have no role: {', '.join(left_out)}. rest='keep' publishes them.")
    if command == "inspect":
        lines += [f"  {column['name']}: {column['suggested_role']}" for column in report.get("columns") or []]
    return without_flags("\n".join(lines), kinds)


def spell_fix(fix: Fix, kinds: Mapping[str, str]) -> str:
    name = fix.action.replace("-", "_")
    kind = kinds.get(name)
    subject = fix.column or fix.value

    if name == "pairs":
        return f"layout='pairs', person={fix.column!r}, item={fix.value!r}"
    if kind is None:
        return fix.value or fix.action
    if name == "key_file":
        return "key_file='study.key', which the command `kith generate key -o study.key` makes"
    if kind == "switch":
        return f"{name}={name != 'keep_order'}"  # keeping the order is the cause, never the remedy
    if kind in ("pairs", "paths") and fix.column:
        return f"{name}={{{fix.column!r}: {repr(fix.value) if fix.value else '...'}}}"
    if not subject:
        return f"{name}=..."
    if kind in ("texts", "pairs"):
        return f"{name}=[{subject!r}]"
    if kind in ("integer", "integers", "number"):
        return f"{name}=[{subject}]" if "," in subject else f"{name}={subject}"
    return f"{name}={subject!r}"


def without_flags(text: str, kinds: Mapping[str, str]) -> str:
    """Names each flag in a text as the argument that stands for it."""

    def rename(flag: re.Match[str]) -> str:
        name = flag[1].replace("-", "_")
        return next((f"`{known}`" for known in (name, f"{name}_") if known in kinds), flag[0])

    text = re.sub(r"; see kith \w+ --help$", "", text).replace("as in -k ", "as in k=")
    return re.sub(r"(?<![\w-])(?:--|-(?=k\b))([a-z][a-z-]*)", rename, text)
