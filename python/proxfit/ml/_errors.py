"""proxfit's own failures, as one sentence."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from pyspark.errors import PySparkException

from proxfit import DivergenceError, InvalidSettingsError, ProxfitError, UnusableDataError, jar_path

try:
    from py4j.protocol import Py4JJavaError
except ImportError:

    class Py4JJavaError(Exception):  # type: ignore[no-redef]
        """Never raised: pyspark-client has no JVM, and no py4j."""


_ERRORS: dict[str, type[Exception]] = {
    "proxfit.InvalidSettingsException": InvalidSettingsError,
    "proxfit.UnusableDataException": UnusableDataError,
    "proxfit.DivergenceException": DivergenceError,
    "java.util.NoSuchElementException": ProxfitError,
    "java.lang.IllegalStateException": ProxfitError,
}

# How a Connect client reports a class that it does not know.
_REMOTE = re.compile(r"\(([\w.]+)\) (.*?)(\n\nJVM stacktrace:.*)?", re.DOTALL)


def missing_jar() -> ProxfitError:
    return ProxfitError(
        "No Spark session has proxfit's jar. In a new Python process, start one with\n"
        "    spark = SparkSession.builder.config(map=proxfit.spark_conf()).getOrCreate()\n"
        f"or give pyspark, spark-submit or the Connect server the option\n    --jars {jar_path()}"
    )


@contextmanager
def plain_errors() -> Iterator[None]:
    try:
        yield
    except Py4JJavaError as error:
        kind = _ERRORS.get(error.java_exception.getClass().getName())
        if kind is None:
            raise
        raise kind(error.java_exception.getMessage()) from None
    except PySparkException as error:
        if re.search(r"(?i)unsupported (ML operator|read for).*proxfit", str(error)):
            raise missing_jar() from None
        found = _REMOTE.fullmatch(str(error))
        if found is None or found[1] not in _ERRORS:
            raise
        raise _ERRORS[found[1]](found[2]) from None
