"""proxfit's estimators for pyspark.ml.

They have the names of the Java classes, so a model saved in either language loads in the other.
"""

from proxfit.ml._linear import (
    ProxClassificationModel,
    ProxClassifier,
    ProxRegressionModel,
    ProxRegressor,
)
from proxfit.ml._matrix import ProxMatrixCompletion, ProxMatrixCompletionModel
from proxfit.ml._stages import LabelDecoder, TableEncoder
from proxfit.ml._summary import FitResult, ProxSummary, ProxTrainingSummary

__all__ = [
    "FitResult",
    "LabelDecoder",
    "ProxClassificationModel",
    "ProxClassifier",
    "ProxMatrixCompletion",
    "ProxMatrixCompletionModel",
    "ProxRegressionModel",
    "ProxRegressor",
    "ProxSummary",
    "ProxTrainingSummary",
    "TableEncoder",
]

# A pipeline that is saved from Python records each stage by this name.
for _name in __all__:
    globals()[_name].__module__ = __name__
