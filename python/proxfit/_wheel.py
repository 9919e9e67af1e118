"""Packs the installed package up again."""

import importlib.metadata
import zipfile
from pathlib import Path

# What an installer adds; the next one writes its own.
_LOCAL = {"INSTALLER", "REQUESTED", "RECORD", "direct_url.json"}


def write_wheel(folder: str | Path) -> str:
    """Writes this installation as a wheel into a folder, and returns the wheel's path.

    proxfit is on no package index, so whatever installs it elsewhere needs this file.
    """
    package = importlib.metadata.distribution("proxfit")
    files = [
        file
        for file in package.files or []
        if file.parts[0].startswith("proxfit") and file.name not in _LOCAL and file.hash
    ]
    if not any(file.name == "proxfit.jar" for file in files):
        raise FileNotFoundError("proxfit has to be installed without -e to be packed up again.")
    record = f"proxfit-{package.version}.dist-info/RECORD"
    lines = [
        f"{file},{file.hash.mode}={file.hash.value},{file.size}" for file in files if file.hash
    ]
    path = Path(folder, f"proxfit-{package.version}-py3-none-any.whl")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as wheel:
        for file in files:
            wheel.writestr(str(file), file.read_binary())
        wheel.writestr(record, "\n".join([*lines, f"{record},,", ""]))
    return str(path)
