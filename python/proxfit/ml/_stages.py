"""The stages around the model in a pipeline that the command line saves."""

from pyspark.ml.wrapper import JavaModel
from pyspark.sql import DataFrame

from proxfit.ml import _mlflow
from proxfit.ml._jvm import Stored


class TableEncoder(JavaModel, Stored["TableEncoder"]):
    """Turns a table's raw columns into the model's features, as the fit did."""

    @property
    def terms(self) -> list[str]:
        """The name of each feature."""
        return [str(term) for term in self._call_java("terms")]

    def _transform(self, dataset: DataFrame) -> DataFrame:
        return super()._transform(_mlflow.numbered(dataset) if _mlflow.is_predicting() else dataset)


class LabelDecoder(JavaModel, Stored["LabelDecoder"]):
    """Adds the prediction in the label's own spelling."""

    @property
    def classes(self) -> list[str]:
        """The classes in the order of the probabilities; none for a regression."""
        return [str(name) for name in self._call_java("classes")]

    def _transform(self, dataset: DataFrame) -> DataFrame:
        decoded = super()._transform(dataset)
        return _mlflow.restored(decoded) if _mlflow.is_predicting() else decoded
