"""Builds the wheel, which holds the kith program. It needs only Python and Go, so it works offline.

pip calls build_wheel. packaging/build runs this file for a program that it has built:

    python backend.py PROGRAM OS/ARCH VERSION FOLDER
"""

import base64
import hashlib
import os
import subprocess
import sys
import sysconfig
import tempfile
import tomllib
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
PROJECT = tomllib.loads((HERE / "pyproject.toml").read_text(encoding="utf-8"))["project"]

# The oldest systems on which Go's programs run. Linux builds need glibc to load ReadStat.
PLATFORMS = {
    "linux/amd64": "manylinux_2_17_x86_64",
    "linux/arm64": "manylinux_2_17_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}


class UnsupportedOperation(Exception):
    """Tells a build front end that there is no source distribution."""


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    raise UnsupportedOperation("kith is built from a clone of its repository; build a wheel")


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    """Builds the program of the surrounding clone for this machine, and packs it."""
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "kith.exe" if os.name == "nt" else "kith")
        try:
            subprocess.run(["go", "build", "-ldflags=-s -w", "-o", program, "./cmd/kith"], cwd=HERE.parent, check=True)
        except FileNotFoundError:
            sys.exit("Building kith needs Go on PATH (https://go.dev/dl). A wheel needs no Go.")

        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        return pack(program, platform, PROJECT["version"], Path(wheel_directory))


def metadata(version: str) -> str:
    lines = [
        "Metadata-Version: 2.4",
        f"Name: {PROJECT['name']}",
        f"Version: {version}",
        f"Summary: {PROJECT['description']}",
        f"Requires-Python: {PROJECT['requires-python']}",
        "License-Expression: MIT",
        "License-File: LICENSE",
    ]
    for extra, needs in PROJECT["optional-dependencies"].items():
        lines.append(f"Provides-Extra: {extra}")
        lines.extend(f'Requires-Dist: {need}; extra == "{extra}"' for need in needs)
    return "\n".join(lines) + "\n"


def pack(program: Path, platform: str, version: str, folder: Path) -> str:
    """Writes a wheel into the folder, and returns its name."""
    tag = f"py3-none-{platform}"
    info = f"kith-{version}.dist-info"
    executable = f"kith/bin/{program.name}"

    files = {f"kith/{path.name}": path.read_bytes() for path in sorted((HERE / "src/kith").glob("*.py"))}
    files |= {
        "kith/py.typed": b"",
        executable: program.read_bytes(),
        f"{info}/licenses/LICENSE": (HERE.parent / "LICENSE").read_bytes(),
        f"{info}/METADATA": metadata(version).encode(),
        f"{info}/WHEEL": f"Wheel-Version: 1.0\nGenerator: kith\nRoot-Is-Purelib: false\nTag: {tag}\n".encode(),
        f"{info}/entry_points.txt": b"[console_scripts]\nkith = kith.__main__:main\n",
    }

    record = ""
    for name, content in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
        record += f"{name},sha256={digest},{len(content)}\n"
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()

    path = folder / f"kith-{version}-{tag}.whl"
    with zipfile.ZipFile(path, "w") as wheel:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if name == executable else 0o100644) << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return path.name


if __name__ == "__main__":
    built, target, release, destination = sys.argv[1:]
    if target in PLATFORMS:
        pack(Path(built), PLATFORMS[target], release.replace("-", "_"), Path(destination))
