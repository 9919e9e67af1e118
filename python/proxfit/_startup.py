"""What makes a JVM start and run sooner."""

import contextlib
import hashlib
import importlib.util
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path

JAR = Path(__file__).with_name("proxfit.jar")

# One takes about 200 MB, and serves one pair of Spark and Java.
_KEPT_ARCHIVES = 2
_CLASS_PATH_VARIABLES = ("SPARK_CONF_DIR", "HADOOP_CONF_DIR", "SPARK_DIST_CLASSPATH")


def spark_home() -> Path | None:
    if os.environ.get("SPARK_HOME"):
        return Path(os.environ["SPARK_HOME"])
    package = importlib.util.find_spec("pyspark")
    return None if package is None or package.origin is None else Path(package.origin).parent


def _paragraphs() -> list[list[str]]:
    with zipfile.ZipFile(JAR) as jar:
        text = jar.read("proxfit/batch.options").decode()
    return [re.findall(r"(?m)^-\S+", part) for part in re.split(r"\n\s*\n", text)]


def tuning(chosen: str) -> list[str]:
    """The options for a batch job, unless the user's own name a collector: Java takes only one."""
    if re.search(r"Use\w*GC", chosen):
        return []
    return [option for paragraph in _paragraphs() for option in paragraph]


def for_a_session() -> list[str]:
    """The options that suit any driver, and the command's archive if it has made one."""
    options = []
    with contextlib.suppress(OSError, RuntimeError):
        options += _paragraphs()[0]
        if home := spark_home():
            options += _using(_archive_file(home / "bin" / "spark-submit", os.environ))
    return options


def archive(submit: Path, environment: dict[str, str]) -> list[str]:
    """The options for an archive of Spark's classes.

    The second command makes it, so that a container that runs only one never pays for it.
    """
    with contextlib.suppress(OSError, RuntimeError):
        file = _archive_file(submit, environment)
        file.parent.mkdir(parents=True, exist_ok=True)
        seen = file.with_suffix(".seen")
        if not file.exists() and seen.exists():
            _rehearse(submit, environment, file)
        seen.touch()
        return _using(file)
    return []


def _archive_file(submit: Path, environment: Mapping[str, str]) -> Path:
    home = environment.get("JAVA_HOME")
    java = Path(home, "bin", "java") if home else Path(shutil.which("java") or "java")
    files = [(path.resolve(), path.stat().st_mtime_ns) for path in (JAR, submit, java)]
    key = repr([files, [environment.get(name) for name in _CLASS_PATH_VARIABLES]])
    folder = Path(environment.get("XDG_CACHE_HOME") or Path.home() / ".cache", "proxfit")
    return folder / f"{hashlib.sha256(key.encode()).hexdigest()[:16]}.jsa"


def _using(file: Path) -> list[str]:
    usable = file.stat().st_size > 0
    return [shlex.quote(f"-XX:SharedArchiveFile={file}"), "-Xlog:cds*=off"] if usable else []


def _rehearse(submit: Path, environment: dict[str, str], file: Path) -> None:
    """An empty archive records a failure. Commands that start meanwhile go without one."""
    for old in sorted(file.parent.glob("*.jsa"), key=os.path.getmtime)[: 1 - _KEPT_ARCHIVES]:
        old.unlink()
    file.touch(exist_ok=False)
    print("Archiving Spark's classes, once, so that later runs start sooner.", file=sys.stderr)
    with tempfile.TemporaryDirectory(dir=file.parent) as folder:
        made, properties = Path(folder, "classes.jsa"), Path(folder, "none.conf")
        properties.touch()
        dump = shlex.quote(f"-XX:ArchiveClassesAtExit={made}")
        options = f"{environment['SPARK_SUBMIT_OPTS']} {dump}"
        own = dict(environment, SPARK_SUBMIT_OPTS=options, SPARK_LOCAL_IP="127.0.0.1")
        spark = [str(submit), "--master", "local[2]", "--properties-file", str(properties)]
        command = [*spark, "--class", "proxfit.internal.cli.Rehearsal", str(JAR), folder]
        ended = subprocess.run(command, env=own, stdin=subprocess.DEVNULL, capture_output=True)
        if ended.returncode == 0:
            made.replace(file)
