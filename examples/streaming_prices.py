"""Keeps a model of prices up to date from a stream of files.

Each batch is one proximal step. The argument is a folder for the simulated sales and the models.
"""

import random
import sys
from pathlib import Path

import proxfit
from proxfit.ml import ProxRegressionModel, ProxRegressor
from pyspark.sql import DataFrame, SparkSession

SCHEMA = "size double, town string, price double"
PREMIUMS = {"Ash": 0, "Birch": 20, "Cedar": -15, "Dale": 35}


def simulate(folder: Path) -> None:
    """The first day has sales in two towns, and each later day in one more."""
    draws = random.Random(1)
    for day, place in enumerate(["first", "incoming", "incoming"]):
        towns = draws.choices(list(PREMIUMS)[: day + 2], k=300)
        sizes = [draws.uniform(30, 120) for _ in towns]
        lines = (
            f"{size},{town},{3 * size + PREMIUMS[town] + draws.gauss(0, 1)}\n"
            for size, town in zip(sizes, towns, strict=True)
        )
        (folder / place).mkdir(parents=True, exist_ok=True)
        (folder / place / f"day-{day}.csv").write_text("".join(lines))


def main(folder: Path) -> None:
    builder = SparkSession.builder.config(map={**proxfit.spark_conf(), "spark.ui.enabled": False})
    spark = builder.getOrCreate()

    def version(number: int) -> str:
        return str(folder / "models" / str(number))

    def learn(rows: DataFrame, batch: int) -> None:
        # Each version has a folder of its own, so a crash while saving spoils no earlier one.
        model = ProxRegressionModel.load(version(batch)).update(rows, 0.05, batch=str(batch))
        model.write().overwrite().save(version(batch + 1))
        effects = zip(model.terms, model.coefficients.toArray(), strict=True)
        print(f"batch {batch}:", ", ".join(f"{term} {value:.0f}" for term, value in effects))

    first = spark.read.csv(str(folder / "first"), SCHEMA)
    estimator = ProxRegressor(featuresCols=["size", "town"], labelCol="price", curvature="keep")
    estimator.fit(first).write().overwrite().save(version(0))
    (
        spark.readStream.option("maxFilesPerTrigger", 1)
        .csv(str(folder / "incoming"), SCHEMA)
        .writeStream.foreachBatch(learn)
        .option("checkpointLocation", str(folder / "progress"))
        .trigger(availableNow=True)
        .start()
        .awaitTermination()
    )


if __name__ == "__main__":
    work = Path(sys.argv[1]).resolve()
    simulate(work)
    main(work)
