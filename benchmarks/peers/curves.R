# Fits the motor claims' splines with mgcv's bam: curves.R TRAINING TEST OUT. Its figure is the
# deviance of the test rows.
source(file.path(Sys.getenv("RACE_PEERS"), "timing.R"))
suppressMessages(library(mgcv))
given <- commandArgs(trailingOnly = TRUE)
read <- function(folder) {
  d <- do.call(rbind, lapply(Sys.glob(file.path(folder, "*.parquet")), nanoparquet::read_parquet))
  for (column in c("VehPower", "VehBrand", "VehGas", "Region")) d[[column]] <- factor(d[[column]])
  d$logDensity <- log(d$Density)
  d
}
race(function() {
  model <- bam(ClaimNb ~ s(DrivAge, bs = "cr", k = 20) + s(VehAge, bs = "cr", k = 20) + s(BonusMalus, bs = "cr", k = 20) +
                 s(logDensity, bs = "cr", k = 20) + VehPower + VehBrand * VehGas + Region + offset(log(Exposure)),
               family = poisson, data = read(given[1]), discrete = TRUE, nthreads = 2)
  write.csv(coef(model), given[3])
  model
}, function(model) {
  test <- read(given[2])
  sum(poisson()$dev.resids(test$ClaimNb, predict(model, test, type = "response", discrete = FALSE), 1))
})
