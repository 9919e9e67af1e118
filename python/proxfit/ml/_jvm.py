"""The bridge to the Java classes."""

import signal
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from types import FrameType
from typing import Any, TypeVar

from pyspark import __version__
from pyspark.ml.util import JavaMLReadable, JavaMLReader, JavaMLWritable, MLReadable
from pyspark.ml.wrapper import JavaEstimator, JavaModel, JavaParams
from pyspark.sql import DataFrame
from pyspark.sql.utils import is_remote

from proxfit import ProxfitError
from proxfit.ml import _connect
from proxfit.ml._errors import missing_jar, plain_errors

Stage = TypeVar("Stage", bound=MLReadable[Any])
Caller = TypeVar("Caller", bound="Calling")
Fitted = TypeVar("Fitted", bound=JavaModel)


def java_package() -> Any:
    """The JVM's package proxfit, or an error that says how to get it."""
    # pyspark-client has neither of these.
    from py4j.java_gateway import JavaClass
    from pyspark import SparkContext

    jvm = SparkContext._jvm
    if (
        SparkContext._active_spark_context is None
        or jvm is None
        or not isinstance(jvm.proxfit.ml.ProxRegressor, JavaClass)
    ):
        raise missing_jar()
    return jvm.proxfit


def java_strings(texts: Sequence[str]) -> Any:
    """A String[], which Py4J does not make of a list by itself."""
    from pyspark import SparkContext

    jvm: Any = SparkContext._jvm
    return JavaParams._new_java_array(list(texts), jvm.java.lang.String)


def java_doubles(numbers: Sequence[float]) -> Any:
    """The same for a double[]."""
    from pyspark import SparkContext

    gateway: Any = SparkContext._gateway
    return JavaParams._new_java_array([float(one) for one in numbers], gateway.jvm.double)


def _require_proxfit() -> None:
    """Over Connect, only the first request can tell whether the server has the jar."""
    if not is_remote():
        java_package()
    elif __version__.startswith("3."):
        raise ProxfitError("Over Spark Connect, proxfit.ml needs Spark 4; use a classic session.")


@contextmanager
def _plain_interrupts() -> Iterator[None]:
    """Makes Ctrl-C a KeyboardInterrupt where PySpark's own handler fails (SPARK-55404)."""
    previous = signal.getsignal(signal.SIGINT)
    main = threading.current_thread() is threading.main_thread()
    if is_remote() or not callable(previous) or not main:
        yield
        return
    from py4j.protocol import Py4JError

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


class Calling(JavaParams):
    """A stage whose methods run in the JVM."""

    def _set(self: Caller, **values: Any) -> Caller:
        super()._set(**values)
        if is_remote():
            _connect.replace_empty_lists(self)
        return self

    def _call_java(self, name: str, *args: Any) -> Any:
        if isinstance(self, JavaModel) and is_remote() and name not in _connect.SPARKS_OWN:
            return _connect.ask(self, name, *args)
        with plain_errors():
            return super()._call_java(name, *args)

    def _call_with_params(self, name: str, *args: Any) -> Any:
        """Over Connect, the params travel with every request."""
        if not is_remote():
            self._transfer_params_to_java()
        return self._call_java(name, *args)


class Stored(Calling, JavaMLWritable, JavaMLReadable[Stage]):
    """A stage that the JVM saves and loads."""

    @classmethod
    def read(cls) -> JavaMLReader[Stage]:
        _require_proxfit()
        return super().read()


class Fitting(JavaEstimator[Fitted]):
    """An estimator that its Java class fits."""

    def _start(self, java_name: str, options: Mapping[str, object]) -> None:
        _require_proxfit()
        self._java_obj = self._new_java_obj(f"proxfit.ml.{java_name}", self.uid)
        self._assign(options)

    def _assign(self, options: Mapping[str, object]) -> None:
        for name in options:
            if not self.hasParam(name):
                raise TypeError(f"{type(self).__name__} has no param '{name}'.")
        self._set(**{name: value for name, value in options.items() if value is not None})

    def _fit(self, dataset: DataFrame) -> Fitted:
        try:
            with plain_errors(), _plain_interrupts():
                return super()._fit(dataset)
        except BaseException as error:
            # Cancelling a cell ends only this call and the current job; the JVM would go on.
            if not isinstance(error, ProxfitError) and not is_remote():
                java_package().internal.spark.Jobs.cancel(self.uid)
            raise
