# The peers of events.py: events.R coxph|glmnet|cv.glmnet DATA [PENALTIES]. Prints the objective that it reached.
given <- commandArgs(trailingOnly = TRUE)
d <- data.table::rbindlist(lapply(Sys.glob(file.path(given[2], "*.parquet")), nanoparquet::read_parquet))
y <- survival::Surv(d$time, d$event)
x <- as.matrix(d[, grep("^x", names(d)), with = FALSE])
rm(d)
if (given[1] == "coxph") {
  fit <- survival::coxph(y ~ x, y = FALSE, timefix = FALSE)
  objective <- -fit$loglik[2] / nrow(x)
} else {
  glmnet::glmnet.control(fdev = 0, devmax = 1)
  penalties <- as.numeric(strsplit(given[3], ",")[[1]])
  fit <- if (given[1] == "glmnet") {
    glmnet::glmnet(x, y, family = "cox", lambda = penalties, standardize = FALSE)
  } else {
    doParallel::registerDoParallel(2)
    glmnet::cv.glmnet(x, y, family = "cox", lambda = penalties, standardize = FALSE, nfolds = 5, parallel = TRUE)$glmnet.fit
  }
  objective <- tail(deviance(fit) / (2 * nrow(x)) + fit$lambda * colSums(abs(as.matrix(fit$beta))), 1)
}
cat(sprintf("%.12g\n", objective))
