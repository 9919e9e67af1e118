"""The regressor, the classifier and their models."""

from __future__ import annotations

import html
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from pyspark.ml.classification import (
    _JavaProbabilisticClassificationModel,
    _JavaProbabilisticClassifier,
)
from pyspark.ml.linalg import Matrix, Vector
from pyspark.ml.param import Param, Params, TypeConverters
from pyspark.ml.regression import _JavaRegressionModel, _JavaRegressor
from pyspark.ml.wrapper import JavaModel
from pyspark.sql import DataFrame
from pyspark.sql.utils import is_remote

from proxfit.ml import _mlflow
from proxfit.ml._columns import ColumnOptions, ColumnParams, ColumnSetters
from proxfit.ml._connect import Updater
from proxfit.ml._jvm import Calling, Fitting, Stored, java_doubles, java_strings
from proxfit.ml._params import Options, ProxParams, ProxSetters, getter, param, setter
from proxfit.ml._summary import Answers, FitResult, ProxSummary, ProxTrainingSummary, fit_result

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

_SHOWN_TERMS = 30


class RegressorOptions(Options, ColumnOptions, total=False):
    featuresCol: str


class ClassifierOptions(RegressorOptions, total=False):
    probabilityCol: str
    rawPredictionCol: str
    threshold: float
    thresholds: list[float]


class _Threshold(Params):
    threshold: Param[float] = param(
        "threshold",
        "class 1 is predicted above this probability, or above this score of a hinge loss",
        TypeConverters.toFloat,
    )

    getThreshold = getter(threshold)
    setThreshold = setter(threshold)

    def __init__(self, *java_model: Any) -> None:
        super().__init__(*java_model)
        self._setDefault(threshold=0.5)


class _Model(JavaModel, Calling, ProxParams, ColumnParams):
    @property
    def terms(self) -> list[str]:
        """For a model of ``featuresCols``, the name of each coefficient."""
        return list(self._call_java("terms"))

    @property
    def coefficients(self) -> Vector:
        """The coefficients of a model with one score, in the data's own units."""
        vector: Vector = self._call_java("coefficients")
        return vector

    @property
    def intercept(self) -> float:
        """The intercept of a model with one score."""
        return float(self._call_java("intercept"))

    @property
    def coefficientMatrix(self) -> Matrix:
        """One row for each class or component."""
        matrix: Matrix = self._call_java("coefficientMatrix")
        return matrix

    @property
    def fitResult(self) -> FitResult:
        """How the fit went. A model that was loaded has none."""
        return fit_result(self._call_java("fitResult"))

    @property
    def hasSummary(self) -> bool:
        """Whether the model was fitted in this session, and not loaded."""
        return bool(self._call_java("hasSummary"))

    @property
    def summary(self) -> ProxTrainingSummary:
        """The coefficients by name, the path, and the metrics on the training rows."""
        return ProxTrainingSummary(Answers(self) if is_remote() else self._call_java("summary"))

    def evaluate(self, dataset: DataFrame) -> ProxSummary:
        """Measures the model on rows with a label."""
        found = self._call_with_params("evaluate", dataset)
        return ProxSummary(Answers(self, found) if is_remote() else found)

    def transformWithInterval(self, dataset: DataFrame, level: float = 0.95) -> DataFrame:
        """As ``transform``, with ``lower`` and ``upper`` for the mean response.

        The fit needs ``inference``.
        """
        scored: DataFrame = self._call_with_params("transformWithInterval", dataset, float(level))
        return scored

    def test(self, *tests: str, rows: DataFrame | None = None) -> DataFrame:
        """Contrasts such as ``x-2*z=0``, and columns for all their terms together.

        ``marginal(x)`` is the mean effect on the response over ``rows``. The fit needs
        ``inference``.
        """
        texts = list(tests) if is_remote() else java_strings(tests)
        answers: DataFrame = self._call_with_params(
            "test", *([] if rows is None else [rows]), texts
        )
        return answers

    @property
    def covariance(self) -> DataFrame:
        """The covariance of the coefficients that have an error, as a square table."""
        table: DataFrame = self._call_java("covariance")
        return table

    def transformWithReasons(self, dataset: DataFrame, count: int | str = 3) -> DataFrame:
        """Adds the prediction, and the columns that moved each row's score most.

        With the count ``"all"``, it adds every column's share.
        """
        scored: DataFrame = self._call_with_params("transformWithReasons", dataset, str(count))
        return scored

    @property
    def effectTable(self) -> DataFrame:
        """Each column's bands, levels or curve, with its effect and the rows behind it."""
        table: DataFrame = self._call_java("effectTable")
        return table

    @property
    def groups(self) -> DataFrame:
        """For a model with ``groupCol``, each group's status and metrics."""
        table: DataFrame = self._call_java("groups")
        return table

    @property
    def groupCoefficients(self) -> DataFrame:
        """For a model with ``groupCol``, each group's coefficients."""
        table: DataFrame = self._call_java("groupCoefficients")
        return table

    def _transform(self, dataset: DataFrame) -> DataFrame:
        drops = self.getMissing() != "error"
        if drops and _mlflow.is_predicting() and not _mlflow.is_numbered(dataset):
            return _mlflow.restored(super()._transform(_mlflow.numbered(dataset)))
        return super()._transform(dataset)

    def update(self, dataset: DataFrame, forget: float = 0.0, batch: str | None = None) -> Self:
        """A copy that has also learnt from these rows, without reading the earlier ones.

        Those first lose the share ``forget`` of their weight. A ``batch`` whose name the model has
        taken before changes nothing; without a name, it goes by the rows' content.
        """
        arguments = [dataset, float(forget), *([] if batch is None else [str(batch)])]
        return self._successor("update", *arguments)

    def _successor(self, method: str, *arguments: Any) -> Self:
        if is_remote():
            remote: Self = Updater(self).successor(method, *arguments)
            return remote
        model = self.copy()
        model._java_obj = self._call_with_params(method, *arguments)
        return model

    def _repr_html_(self) -> str:
        if self.hasSummary:
            return self.summary._repr_html_()
        columns = self.coefficientMatrix.toArray().T
        rows = "".join(
            f"<tr><th>{j}</th>{''.join(f'<td>{value:.6g}</td>' for value in columns[j])}</tr>"
            for j in np.flatnonzero(columns.any(axis=1))[:_SHOWN_TERMS]
        )
        caption = f"{html.escape(repr(self))}; its first non-zero coefficients, by position"
        return f"<table><caption>{caption}</caption>{rows}</table>"


class ProxRegressionModel(_JavaRegressionModel[Vector], _Model, Stored["ProxRegressionModel"]):
    """A fitted :class:`ProxRegressor`. It predicts on the label's scale."""

    def calibrate(self, dataset: DataFrame) -> Self:
        """A copy that gives ranges for new labels, from its errors on rows that it has not seen."""
        return self._successor("calibrate", dataset)

    def transformWithRange(self, dataset: DataFrame, level: float = 0.9) -> DataFrame:
        """As ``transform``, with ``lower`` and ``upper`` for one new label; see ``calibrate``."""
        scored: DataFrame = self._call_with_params("transformWithRange", dataset, float(level))
        return scored

    def transformWithSurvival(self, dataset: DataFrame, times: Sequence[float]) -> DataFrame:
        """As ``transform`` for the loss cox, with the chance of no event up to each time."""
        wanted = [float(time) for time in times] if is_remote() else java_doubles(times)
        scored: DataFrame = self._call_with_params("transformWithSurvival", dataset, wanted)
        return scored

    def code(self, features: Vector) -> Vector:
        """A row's sparse code under a dictionary."""
        vector: Vector = self._call_java("code", features)
        return vector


class ProxClassificationModel(
    _JavaProbabilisticClassificationModel[Vector],
    _Model,
    _Threshold,
    Stored["ProxClassificationModel"],
):
    """A fitted :class:`ProxClassifier`."""

    @property
    def cuts(self) -> Vector:
        """For the loss ordinal, the increasing cuts between its classes; otherwise none."""
        vector: Vector = self._call_java("cuts")
        return vector

    @property
    def classes(self) -> list[str]:
        """The classes as the label spells them, in the order of the probabilities."""
        return list(self._call_java("classes"))

    @property
    def interceptVector(self) -> Vector:
        """One intercept for each class, or a single one."""
        vector: Vector = self._call_java("interceptVector")
        return vector


class ProxRegressor(
    Fitting[ProxRegressionModel],
    _JavaRegressor[ProxRegressionModel],
    ProxSetters,
    ColumnSetters,
    Stored["ProxRegressor"],
):
    """Fits a model of a number, with any regression loss, penalty and constraints.

    >>> ProxRegressor(loss="quantile:0.9", constraints=["nonnegative"])

    ``explainParams()`` lists every param.
    """

    def __init__(self, **options: Unpack[RegressorOptions]) -> None:
        super().__init__()
        self._start("ProxRegressor", options)

    def setParams(self, **options: Unpack[RegressorOptions]) -> ProxRegressor:
        """Sets several params at once."""
        self._assign(options)
        return self

    def _create_model(self, java_model: Any) -> ProxRegressionModel:
        return ProxRegressionModel(java_model)


class ProxClassifier(
    Fitting[ProxClassificationModel],
    _JavaProbabilisticClassifier[ProxClassificationModel],
    ProxSetters,
    ColumnSetters,
    _Threshold,
    Stored["ProxClassifier"],
):
    """Fits a classifier to the labels 0, 1 and so on, or with ``featuresCols`` to any labels.

    >>> ProxClassifier(constraints=["sparse:auto"], inference="sandwich")

    ``explainParams()`` lists every param.
    """

    def __init__(self, **options: Unpack[ClassifierOptions]) -> None:
        super().__init__()
        self._start("ProxClassifier", options)

    def setParams(self, **options: Unpack[ClassifierOptions]) -> ProxClassifier:
        """Sets several params at once."""
        self._assign(options)
        return self

    def _create_model(self, java_model: Any) -> ProxClassificationModel:
        return ProxClassificationModel(java_model)
