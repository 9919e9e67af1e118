"""Calls on a model over Spark Connect.

Spark lets a client call none of a model's own methods. So a question travels as the metadata of a
column that the model transforms, and the Java class Questions answers with a table.
"""

import json
from typing import Any

from pyspark.ml.linalg import Vector
from pyspark.ml.param import Params
from pyspark.ml.wrapper import JavaEstimator, JavaModel
from pyspark.sql import DataFrame, SparkSession, functions

from proxfit.ml._errors import plain_errors

_COLUMN = "proxfit_question"

# Spark answers these itself.
SPARKS_OWN = {
    "numFeatures",
    "numClasses",
    "predict",
    "predictRaw",
    "predictProbability",
    "toString",
}

_TABLES = {
    "covariance",
    "effectTable",
    "groups",
    "groupCoefficients",
    "rowFactors",
    "columnFactors",
    "summary.coefficients",
    "summary.effects",
    "summary.path",
    "test",
    "transformWithInterval",
    "transformWithRange",
    "transformWithReasons",
    "transformWithSurvival",
}


def replace_empty_lists(stage: Params) -> None:
    """PySpark cannot send an empty list, so each becomes something that means the same.

    An empty featuresCols is a mistake and stays one: unset, it would fit featuresCol instead.
    """
    for param, value in list(stage._paramMap.items()):
        if not isinstance(value, list) or value:
            continue
        if param.name == "missingWords":
            # An empty cell is missing anyway.
            stage._paramMap[param] = [""]
        elif param.name != "featuresCols":
            # A Java stage ignores its own clear over Connect.
            Params.clear(stage, param)
            stage._setDefault(**{param.name: []})


def _asked(model: JavaModel, name: str, *arguments: Any) -> DataFrame:
    rows = SparkSession.active().range(0)
    question: dict[str, Any] = {"name": name}
    for argument in arguments:
        if isinstance(argument, DataFrame):
            rows = argument
        elif isinstance(argument, str):
            question["text"] = argument
        else:
            plain = argument.toArray().tolist() if isinstance(argument, Vector) else argument
            question["argument"] = plain
    marked = rows.withColumn(_COLUMN, functions.lit(0))
    return model.transform(marked.withMetadata(_COLUMN, {_COLUMN: json.dumps(question)}))


def ask(model: JavaModel, name: str, *arguments: Any) -> Any:
    """With at most a table and one other argument."""
    table = _asked(model, name, *arguments)
    with plain_errors():
        if name in _TABLES:
            # Asking for the columns brings any failure here.
            return table.toDF(*table.columns)
        (answer,) = table.collect()[0]
    return json.loads(answer) if isinstance(answer, str) else answer


class Updater(JavaEstimator[JavaModel]):
    """Only a fit can give the client a new model."""

    def __init__(self, earlier: JavaModel) -> None:
        super().__init__("proxfit.ml.InternalUpdater")
        self._earlier = earlier

    def _create_model(self, java_model: Any) -> JavaModel:
        return type(self._earlier)(java_model)

    def successor(self, method: str, *arguments: Any) -> Any:
        with plain_errors():
            updated = self.fit(_asked(self._earlier, method, *arguments))
        return self._earlier._copyValues(updated._resetUid(self._earlier.uid))
