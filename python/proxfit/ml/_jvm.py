"""The bridge to the Java classes."""

import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from types import FrameType
from typing import Any, TypeVar

from py4j.java_gateway import JavaClass
from py4j.protocol import Py4JError, Py4JJavaError
from pyspark import SparkContext
from pyspark.ml.util import JavaMLReadable, JavaMLReader, JavaMLWritable, MLReadable
from pyspark.ml.wrapper import JavaEstimator, JavaModel, JavaParams
from pyspark.sql import DataFrame
from pyspark.sql.utils import is_remote

from proxfit import DivergenceError, InvalidSettingsError, ProxfitError, UnusableDataError, jar_path

Stage = TypeVar("Stage", bound=MLReadable[Any])
Fitted = TypeVar("Fitted", bound=JavaModel)

_ERRORS: dict[str, type[Exception]] = {
    "proxfit.InvalidSettingsException": InvalidSettingsError,
    "proxfit.UnusableDataException": UnusableDataError,
    "proxfit.DivergenceException": DivergenceError,
    "java.util.NoSuchElementException": ProxfitError,
    "java.lang.IllegalStateException": ProxfitError,
}


def java_package() -> Any:
    """The JVM's package proxfit, or an error that says how to get it."""
    if is_remote():
        raise ProxfitError(
            "proxfit.ml does not work over Spark Connect; use a classic session, or the proxfit"
            " command on the cluster."
        )
    jvm = SparkContext._jvm
    if (
        SparkContext._active_spark_context is None
        or jvm is None
        or not isinstance(jvm.proxfit.ml.ProxRegressor, JavaClass)
    ):
        raise ProxfitError(
            "No Spark session has proxfit's jar. In a new Python process, start one with\n"
            "    spark = SparkSession.builder.config(map=proxfit.spark_conf()).getOrCreate()\n"
            f"or give pyspark or spark-submit the option\n    --jars {jar_path()}"
        )
    return jvm.proxfit


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turns proxfit's own failures into their one sentence."""
    try:
        yield
    except Py4JJavaError as error:
        kind = _ERRORS.get(error.java_exception.getClass().getName())
        if kind is None:
            raise
        raise kind(error.java_exception.getMessage()) from None


@contextmanager
def _plain_interrupts() -> Iterator[None]:
    """Makes Ctrl-C a KeyboardInterrupt where PySpark's own handler fails (SPARK-55404)."""
    previous = signal.getsignal(signal.SIGINT)
    if not callable(previous) or threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(number: int, frame: FrameType | None) -> None:
        try:
            previous(number, frame)
        except Py4JError:
            raise KeyboardInterrupt from None

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


class Stored(JavaParams, JavaMLWritable, JavaMLReadable[Stage]):
    """A stage that the JVM saves and loads."""

    @classmethod
    def read(cls) -> JavaMLReader[Stage]:
        java_package()
        return super().read()

    def _call_java(self, name: str, *args: Any) -> Any:
        with plain_errors():
            return super()._call_java(name, *args)


class Fitting(JavaEstimator[Fitted]):
    """An estimator whose defaults are those of its Java class."""

    def _start(self, java_name: str, options: Mapping[str, object]) -> None:
        self._java_obj = getattr(java_package().ml, java_name)(self.uid)
        self._transfer_params_from_java()
        self._assign(options)

    def _assign(self, options: Mapping[str, object]) -> None:
        for name in options:
            if not self.hasParam(name):
                raise TypeError(f"{type(self).__name__} has no param '{name}'.")
        self._set(**{name: value for name, value in options.items() if value is not None})

    def _fit_java(self, dataset: DataFrame) -> Any:
        try:
            with plain_errors(), _plain_interrupts():
                return super()._fit_java(dataset)
        except BaseException as error:
            # Cancelling a cell ends only this call and the current job; the JVM would go on.
            if not isinstance(error, ProxfitError):
                java_package().internal.spark.Jobs.cancel(self.uid)
            raise
