"""Constrained, sparse and robust model fitting on Apache Spark.

The estimators are in :mod:`proxfit.ml`. They run in the JVM, so a session needs the jar::

    spark = SparkSession.builder.config(map=proxfit.spark_conf()).getOrCreate()
"""

import shlex

from proxfit import _startup
from proxfit._wheel import write_wheel

__all__ = [
    "DivergenceError",
    "InvalidSettingsError",
    "ProxfitError",
    "UnusableDataError",
    "jar_path",
    "spark_conf",
    "submit_arguments",
    "write_wheel",
]

_VECTOR_MODULE = "--add-modules=jdk.incubator.vector"


class ProxfitError(Exception):
    """A failure with a cause that the user can act on, which the message names."""


class InvalidSettingsError(ProxfitError, ValueError):
    """The params are malformed, contradict each other, or ask for something unsupported."""


class UnusableDataError(ProxfitError, ValueError):
    """The data cannot be fitted or scored."""


class DivergenceError(ProxfitError):
    """The iterates grew without bound, so there is no model."""


def jar_path() -> str:
    """The jar that came with this package."""
    return str(_startup.JAR)


def spark_conf() -> dict[str, str]:
    """The properties that give a new session the jar, vector kernels and a quicker first fit."""
    return {
        "spark.jars": jar_path(),
        "spark.driver.extraJavaOptions": " ".join([_VECTOR_MODULE, *_startup.for_a_session()]),
        "spark.executor.extraJavaOptions": _VECTOR_MODULE,
    }


def submit_arguments() -> str:
    """PYSPARK_SUBMIT_ARGS for a process that starts its own session, as MLflow does."""
    options = [word for pair in spark_conf().items() for word in ("--conf", "=".join(pair))]
    return shlex.join([*options, "pyspark-shell"])
