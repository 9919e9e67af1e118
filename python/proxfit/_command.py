"""The proxfit command: the application jar, through spark-submit."""

import argparse
import os
import re
import sys
import tempfile
from pathlib import Path

from proxfit import _VECTOR_MODULE, _startup, jar_path

_SPARK_OPTIONS = (
    "--master",
    "--deploy-mode",
    "--properties-file",
    "--jars",
    "--packages",
    "--name",
)
_JAVA_VARIABLES = ("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS")


def _passable_file(content: bytes) -> str:
    """A file for the program that replaces this one. On Linux it leaves nothing behind."""
    descriptor, name = tempfile.mkstemp()
    Path(name).write_bytes(content)
    if not os.path.isdir("/proc/self/fd"):
        return name
    os.set_inheritable(descriptor, True)
    os.unlink(name)
    return f"/proc/self/fd/{descriptor}"


def _escaped(argument: str) -> str:
    """YARN starts a driver through a shell, which would run a backticked name."""
    if not re.search(r"`|\{\{|\}\}|<[A-Z_]+>|^proxfit-escaped:", argument):
        return argument
    return "proxfit-escaped:" + re.sub("[%`{}<]", lambda mark: f"%{ord(mark[0]):02X}", argument)


def main() -> None:
    parser = argparse.ArgumentParser(
        "proxfit", usage="proxfit --help", add_help=False, allow_abbrev=False
    )
    for option in _SPARK_OPTIONS:
        parser.add_argument(option, dest=option)
    parser.add_argument("--conf", action="append", default=[])
    known, application = parser.parse_known_args()
    options = {key: value for key, value in vars(known).items() if value and key != "conf"}
    home = _startup.spark_home()
    if home is None:
        sys.exit("proxfit: There is no Spark; set SPARK_HOME, or run 'pip install pyspark'.")
    submit = home / "bin" / "spark-submit"
    if not submit.is_file():
        parser.error(f"SPARK_HOME is '{home}', which has no bin/spark-submit.")

    defaults = Path(os.environ.get("SPARK_CONF_DIR", home / "conf"), "spark-defaults.conf")
    properties = defaults.read_bytes() if defaults.is_file() else b""
    if recipe := options.get("--properties-file"):
        if not os.path.exists(recipe):
            parser.error(f"There is no properties file '{recipe}'.")
        # Spark would read the given file instead of the site's; in one file, later lines win.
        properties += b"\n\n" + Path(recipe).read_bytes()
        options["--properties-file"] = _passable_file(properties)
    lines = [*properties.decode(errors="replace").splitlines(), *known.conf]
    given = dict(re.findall(r"(?m)^ *(spark\.[\w.]+)[ \t=:]+(.*)", "\n".join(lines)))
    mode = options.get("--deploy-mode", given.get("spark.submit.deployMode"))
    if mode == "cluster" and "spark.driver.extraJavaOptions" not in given:
        known.conf.append(f"spark.driver.extraJavaOptions={_VECTOR_MODULE}")
    environment = dict(os.environ, SPARK_HOME=str(home))
    own = os.environ.get("SPARK_SUBMIT_OPTS", "")
    chosen = [own, *(os.environ.get(name, "") for name in _JAVA_VARIABLES)]
    chosen += [value for key, value in given.items() if key.startswith("spark.driver.")]
    tuning = _startup.tuning(" ".join(chosen))
    environment["SPARK_SUBMIT_OPTS"] = " ".join([_VECTOR_MODULE, *tuning, own])
    # Under cron there is no locale, and Java would then garble any name that is not ASCII.
    if environment.get("LC_ALL", environment.get("LANG", "C")) in ("C", "POSIX"):
        environment["LC_ALL"] = "C.UTF-8"
    if str(options.get("--master", given.get("spark.master", "local"))).startswith("local"):
        environment.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
        if "spark.driver.memory" not in given:
            memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
            options["--driver-memory"] = f"{int(0.6 * memory) >> 20}m"

    if application[:1] in (["fit"], ["predict"]) and "--help" not in application:
        archive = _startup.archive(submit, environment)
        environment["SPARK_SUBMIT_OPTS"] = " ".join([*archive, environment["SPARK_SUBMIT_OPTS"]])

    spark = [
        word for pair in [*options.items(), *(("--conf", c) for c in known.conf)] for word in pair
    ]
    target = ["--class", "proxfit.internal.cli.Main", jar_path()]
    os.execve(submit, [str(submit), *spark, *target, *map(_escaped, application)], environment)
