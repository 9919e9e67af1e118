"""MLflow pairs predictions with rows by their position, so there no row may be dropped."""

import traceback

from pyspark.sql import DataFrame, functions

_ROW = "proxfit_row"


def is_predicting() -> bool:
    """Whether MLflow's wrapper of a Spark model is the caller. It has no setting that tells."""
    return any(
        frame.f_code.co_name == "predict"
        and frame.f_globals.get("__name__", "").startswith("mlflow.spark")
        for frame, _ in traceback.walk_stack(None)
    )


def is_numbered(rows: DataFrame) -> bool:
    return _ROW in rows.columns


def numbered(rows: DataFrame) -> DataFrame:
    """With each row's position, in a column that remembers how many there were."""
    ordered = rows.coalesce(1).withColumn(_ROW, functions.monotonically_increasing_id())
    return ordered.withMetadata(_ROW, {"rows": rows.count()})


def restored(rows: DataFrame) -> DataFrame:
    """With nulls in the place of each numbered row that has been dropped."""
    positions = rows.sparkSession.range(rows.schema[_ROW].metadata["rows"], numPartitions=1)
    every = positions.toDF(_ROW).join(functions.broadcast(rows), _ROW, "left")
    return every.sortWithinPartitions(_ROW).drop(_ROW)
