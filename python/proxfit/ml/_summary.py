"""How a fit went, and how well its model predicts."""

import html
from dataclasses import dataclass, field
from typing import Any

from pyspark.ml.linalg import DenseMatrix, Matrix
from pyspark.ml.wrapper import JavaModel, JavaWrapper
from pyspark.sql import DataFrame

from proxfit import ProxfitError
from proxfit.ml._connect import ask
from proxfit.ml._errors import plain_errors

_OF_THE_FIT = ("coefficients", "path", "effects", "toHtml", "objectiveHistory", "optimalityGap")


@dataclass(frozen=True)
class FitResult:
    """How a fit ended, under the names of summary.json."""

    objective: float
    converged: bool
    stopReason: str
    rows: int
    passes: float
    kernels: str
    warnings: list[str]
    stationarity: float | None
    valueAtRisk: float | None
    statistics: dict[str, float] = field(default_factory=dict)
    variances: dict[str, float] = field(default_factory=dict)
    covariances: dict[str, float] = field(default_factory=dict)
    selectionFrequencies: dict[str, float] = field(default_factory=dict)


def fit_result(fit: Any) -> FitResult:
    """From the Java object, or from its fields over Connect."""
    if isinstance(fit, dict):
        absent: dict[str, Any] = {"stationarity": None, "valueAtRisk": None}
        return FitResult(**absent | fit)
    stationarity, risk = (
        value.getAsDouble() if value.isPresent() else None
        for value in (fit.stationarity(), fit.valueAtRisk())
    )
    return FitResult(
        fit.objective(),
        fit.converged(),
        fit.stopReason(),
        fit.rows(),
        fit.passes(),
        fit.kernels(),
        list(fit.warnings()),
        stationarity,
        risk,
        dict(fit.statistics()),
        dict(fit.variances()),
        dict(fit.covariances()),
        dict(fit.selectionFrequencies()),
    )


class Answers:
    """Stands in for a Java summary over Connect: a model's own, or one with these facts."""

    def __init__(self, model: JavaModel, facts: dict[str, Any] | None = None) -> None:
        self._model = model
        self._facts = facts

    def get(self, name: str) -> Any:
        if name in _OF_THE_FIT:
            return ask(self._model, f"summary.{name}")
        self._facts = self._facts or ask(self._model, "summary")
        found = self._facts[name]
        if name != "confusionMatrix":
            return found
        if not found:
            raise ProxfitError("A regression has no confusion matrix.")
        cells = [cell for column in zip(*found, strict=True) for cell in column]
        return DenseMatrix(len(found), len(found), cells)


def _metric(name: str, doc: str) -> property:
    def get(self: "ProxSummary") -> float:
        metrics = self.metrics
        if name not in metrics:
            known = ", ".join(metrics)
            raise ProxfitError(
                f"There is no {name} for this loss and these rows, but there are {known}."
            )
        return metrics[name]

    return property(get, doc=doc)


class ProxSummary(JavaWrapper):
    """How well a model predicts some rows. A metric that does not suit the loss raises."""

    deviance = _metric("deviance", "Twice the weighted sum of the losses of a likelihood.")
    rootMeanSquaredError = _metric("rmse", "On the label's scale.")
    meanAbsoluteError = _metric("mae", "On the label's scale.")
    r2 = _metric("r2", "The share of the label's variance that the model explains.")
    pinballLoss = _metric("pinballLoss", "The mean quantile loss.")
    accuracy = _metric("accuracy", "The weighted share of rows whose class is predicted.")
    logLoss = _metric("logLoss", "The mean negative log probability of the true class.")
    areaUnderROC = _metric("auc", "For two classes.")

    def _call_java(self, name: str, *args: Any) -> Any:
        if isinstance(self._java_obj, Answers):
            return self._java_obj.get(name)
        with plain_errors():
            return super()._call_java(name, *args)

    @property
    def metrics(self) -> dict[str, float]:
        """Every metric that there is, by its name in summary.json."""
        return dict(self._call_java("metrics"))

    @property
    def numInstances(self) -> int:
        """The rows with a weight above zero."""
        return int(self._call_java("numInstances"))

    @property
    def confusionMatrix(self) -> Matrix:
        """A row for each true class, and a column for each predicted one."""
        matrix: Matrix = self._call_java("confusionMatrix")
        return matrix

    def __repr__(self) -> str:
        return str(self._call_java("toString"))


class ProxTrainingSummary(ProxSummary):
    """A fit and its metrics on the training rows, which are read again for the first metric."""

    @property
    def coefficients(self) -> DataFrame:
        """The coefficients by column name, with any standard errors."""
        table: DataFrame = self._call_java("coefficients")
        return table

    @property
    def path(self) -> DataFrame:
        """The points among which a penalty or a size was chosen."""
        table: DataFrame = self._call_java("path")
        return table

    @property
    def effects(self) -> DataFrame:
        """The absorbed effects, by factor and level."""
        table: DataFrame = self._call_java("effects")
        return table

    @property
    def objectiveHistory(self) -> list[float]:
        """The objective after each step, thinned to a few hundred."""
        return list(self._call_java("objectiveHistory"))

    @property
    def optimalityGap(self) -> float:
        """The estimated relative distance from the optimal objective; NaN if there is none."""
        return float(self._call_java("optimalityGap"))

    def toHtml(self) -> str:
        """The page that the command line writes as report.html."""
        return str(self._call_java("toHtml"))

    def _repr_html_(self) -> str:
        # A frame keeps the page's style apart from the notebook's.
        page = html.escape(self.toHtml())
        return f'<iframe sandbox srcdoc="{page}" style="width:100%;height:56rem;border:0"></iframe>'
