// Which five measurements tell a malignant tumour from a benign one? From this folder:
//   spark-shell --jars PATH/TO/proxfit-<version>-all.jar < best_predictors.scala
val data = spark.read.option("header", true).option("inferSchema", true).csv("data/wdbc.csv")
val table = new org.apache.spark.ml.feature.RFormula().setFormula("diagnosis ~ .").fit(data).transform(data)
val model = new proxfit.ml.ProxClassifier().setConstraints(Array("sparse:5")).fit(table)
println(model.summary)
model.summary.coefficients.where("estimate != 0").show(false)
