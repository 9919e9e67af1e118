# As specialists.py, for the tools in R: specialists.R PEER DATA OUT [...].
source(file.path(Sys.getenv("RACE_PEERS"), "timing.R"))
given <- commandArgs(trailingOnly = TRUE)
wanted <- given[-(1:3)]
read <- function() {
  files <- if (dir.exists(given[2])) Sys.glob(file.path(given[2], "*.parquet")) else given[2]
  do.call(rbind, lapply(files, nanoparquet::read_parquet))
}
peers <- list(
  # The first slope, for a formula and a column of clusters.
  fixest = function() {
    fit <- fixest::feols(as.formula(wanted[1]), read(), cluster = wanted[2], nthreads = 2, lean = TRUE, fixef.rm = "none")
    write.csv(fixest::coeftable(fit), given[3])
    coef(fit)[[1]]
  },
  # The lowest validation loss of a lasso path, for a label and the penalties.
  glmnet = function() {
    d <- read()
    doParallel::registerDoParallel(2)
    glmnet::glmnet.control(fdev = 0, devmax = 1)
    label <- d[[wanted[1]]]
    fit <- glmnet::cv.glmnet(as.matrix(d[grep("^x", names(d))]), label, family = if (all(label %in% 0:1)) "binomial" else "gaussian",
                             foldid = d$fold + 1, lambda = as.numeric(strsplit(wanted[2], ",")[[1]]), standardize = FALSE, parallel = TRUE)
    write.csv(as.matrix(coef(fit, s = "lambda.min")), given[3])
    min(fit$cvm) / 2
  },
  # The deviance of the motor claims' splines.
  mgcv = function() {
    d <- read()
    for (column in c("VehBrand", "VehGas", "Region")) d[[column]] <- factor(d[[column]])
    fit <- mgcv::bam(ClaimNb ~ s(DrivAge, bs = "cr", k = 20) + s(VehAge, bs = "cr", k = 20) + s(BonusMalus, bs = "cr", k = 20) +
                       s(log(Density), bs = "cr", k = 20) + VehBrand * VehGas + Region + offset(log(Exposure)),
                     family = poisson, data = d, discrete = TRUE, nthreads = 2)
    write.csv(coef(fit), given[3])
    deviance(fit)
  },
  # The mean loss, for a quantile and the columns.
  quantreg = function() {
    d <- read()
    x <- cbind(1, as.matrix(d[wanted[-1]]))
    level <- as.numeric(wanted[1])
    fit <- suppressWarnings(quantreg::rq.fit.pfn(x, d$y, tau = level))
    write.csv(fit$coefficients, given[3])
    residuals <- d$y - x %*% fit$coefficients
    mean(residuals * (level - (residuals < 0)))
  }
)
race(peers[[given[1]]], identity)
