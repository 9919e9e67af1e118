# Writes this folder's files with fixest 0.14 (Bergé, 2018): Rscript references.R
library(fixest)
set.seed(30)
workers <- 120
d <- expand.grid(year = 2001:2007, worker = 1:workers)
# Odd and even workers never meet, so the panel has two components. Some stay for one year.
moves <- ave(rbinom(nrow(d), 1, 0.2) * sample(1:3, nrow(d), TRUE), d$worker, FUN = cumsum)
d$firm <- sprintf("f%02d", 2 * ((d$worker %/% 10 + moves) %% 12) + d$worker %% 2)
d <- d[runif(nrow(d)) < rep(runif(workers, 0.15, 1), each = 7), ]
n <- nrow(d)
of <- function(column) rnorm(n)[as.integer(factor(column))]
skill <- of(d$worker)
shock <- rnorm(n)
d$region <- c("north", "south", "west")[as.integer(factor(d$firm)) %% 3 + 1]
d$kind <- sample(c("p", "q", "r"), n, TRUE)
d$size <- of(d$firm)
d$x <- 0.5 * skill + rnorm(n)
d$z <- 0.5 * d$size + rnorm(n)
d$q1 <- rnorm(n)
d$q2 <- rnorm(n) + 0.3 * skill
d$e <- 0.7 * d$q1 - 0.4 * d$q2 + 0.3 * d$x + shock
d$w <- runif(n, 0.3, 3)
score <- 0.5 * d$x - 0.3 * d$z + 0.7 * skill + 0.4 * d$size + 0.2 * of(d$year)
d$y <- score + 0.6 * d$e + (0.5 + d$w / 3) * (shock + rnorm(n))
d$count <- rnbinom(n, mu = d$w * exp(score - 0.7), size = 2)
d$won <- rbinom(n, 1, plogis(score))
d$cost <- rgamma(n, 3, 3 / exp(score))
d[] <- lapply(d, function(column) if (is.double(column)) signif(column, 5) else column)
write.csv(d, "panel.csv", row.names = FALSE, quote = FALSE)

lines <- character()
case <- function(formula, loss = "squared", errors = "classical", weighted = FALSE) {
  given <- list(as.formula(formula), d, fixef.tol = 1e-11, notes = FALSE)
  given$fixef.rm <- "infinite_coef"
  if (weighted) given$weights <- ~w
  families <- list(poisson = poisson(), logistic = binomial(), probit = binomial("probit"), gamma = Gamma("log"))
  fit <- switch(loss, squared = do.call(feols, given), `negative-binomial` = do.call(fenegbin, given),
                do.call(feglm, c(given, list(family = families[[loss]], glm.tol = 3e-13, glm.iter = 500))))
  kind <- switch(errors, classical = "iid", sandwich = "hetero", none = "iid", as.formula(paste("~", sub(",", "+", errors))))
  table <- coeftable(summary(fit, vcov = kind))
  table <- table[rownames(table) != ".theta", , drop = FALSE]
  terms <- sub("^kind", "kind=", sub("^fit_", "", sub("(Intercept)", "(intercept)", rownames(table), fixed = TRUE)))
  found <- c(setNames(table[, 1], terms), if (errors != "none") setNames(table[, 2], paste("error", terms)))
  if (loss == "squared") found <- c(found, setNames(table[, 4], paste("p", terms)))
  if (isTRUE(fit$is_iv)) {
    stage <- fitstat(update(fit, vcov = "iid"), "ivf1")
    found <- c(found, setNames(sapply(stage, `[[`, "stat"), sub("ivf1::", "firstStageF:", names(stage))))
  } else if (loss == "squared") found <- c(found, withinR2 = unname(r2(fit, "wr2")))
  if (loss == "poisson" && !weighted) found <- c(found, logLikelihood = logLik(fit), deviance = deviance(fit))
  if (loss == "negative-binomial") found <- c(found, theta = unname(fit$theta))
  if (nobs(fit) < n) found <- c(found, separatedRows = n - nobs(fit))
  lines <<- c(lines, paste(formula, loss, errors, tolower(weighted), paste0(names(found), "\t", signif(found, 11), collapse = "\t"), sep = "\t"))
}
for (errors in c("classical", "sandwich", "worker", "firm", "kind", "firm,year")) case("y ~ x + z | worker + firm + year", errors = errors)
for (errors in c("classical", "sandwich", "region,worker")) case("y ~ x + z + kind | worker + firm", errors = errors, weighted = TRUE)
case("y ~ x + size + z | worker + firm", errors = "firm")
case("y ~ x * z | worker + region^year", errors = "worker")
case("y ~ x | firm^year + kind", errors = "firm", weighted = TRUE)
case("y ~ x + z | year")
for (errors in c("classical", "sandwich", "firm")) case("y ~ x + z | worker + firm | e ~ q1 + q2", errors = errors)
case("y ~ z | worker + year | e + x ~ q1 + q2 + size", errors = "worker", weighted = TRUE)
case("y ~ x + z | e ~ q1")
case("y ~ x + z | e ~ q1 + q2", errors = "firm,year", weighted = TRUE)
for (errors in c("classical", "sandwich", "firm")) case("count ~ x + z + offset(log(w)) | worker + year", "poisson", errors)
case("count ~ x + z | kind + firm^year", "poisson", "worker", TRUE)
case("won ~ x + z | worker + year", "logistic", "worker")
case("won ~ x + z | firm + year", "probit")
case("cost ~ x + z | worker + firm", "gamma", "none")
case("count ~ x + z | firm + year", "negative-binomial", "none")
writeLines(lines, "fixest.tsv")
