# Writes this folder's files with R 4.2, MASS, mgcv and lme4: Rscript references.R
suppressMessages({ library(MASS); library(mgcv); library(lme4); library(splines) })
set.seed(18)
n <- 170
pick <- function(levels) sample(rep_len(levels, n))
d <- data.frame(a = round(rnorm(n), 4), b = round(runif(n, 0.5, 4), 3), x = sample(round((1:n / 40)^1.5, 5)),
                f = pick(c("p", "q", "r")), g = pick(c("u", "v")), h = pick(c("k", "l", "m")),
                site = pick(sprintf("s%02d", 1:14)), judge = pick(sprintf("j%02d", 1:9)),
                w = round(runif(n, 0.5, 2), 2), trials = sample(1:12, n, TRUE))
score <- 0.5 * d$a - 0.4 * log(d$b) + 0.5 * (d$f == "q") * d$a
chance <- function(column) rnorm(n)[as.integer(factor(column))]
d$y <- round(score + sin(d$x) + chance(d$site) + 0.6 * chance(d$judge) + 0.5 * chance(d$site) * d$a + rnorm(n, sd = 0.5), 4)
d$wave <- round(sin(d$x) + 0.3 * d$a + rnorm(n, sd = 0.3), 4)
d$count <- rnbinom(n, mu = d$b * exp(score), size = 2)
d$cost <- round(rgamma(n, 3, 3 / exp(score)), 4)
d$wins <- rbinom(n, d$trials, plogis(score))
d$won <- rbinom(n, 1, plogis(score))
write.csv(d, "table.csv", row.names = FALSE, quote = FALSE)
# With this sign in each level, R names a term as proxfit does.
for (column in c("f", "g", "h")) d[[column]] <- factor(paste0("=", d[[column]]))

expression <- function(depth) {
  if (depth == 0 || runif(1) < 0.2) return(sample(c("a", "b", "f", "g", "h", "log(b)"), 1))
  operator <- sample(c("+", "+", "*", ":", ":", "-", "/", "^"), 1)
  side <- function() sprintf(if (runif(1) < 0.6) "(%s)" else "%s", expression(depth - 1))
  if (operator == "^") sprintf("(%s)^%d", expression(depth - 1), sample(2:3, 1)) else paste(side(), operator, side())
}
lines <- character()
while (length(lines) < 250) {
  text <- paste("y ~", expression(3), sample(c("", "", "- 1", "+ 0"), 1))
  names <- setdiff(colnames(model.matrix(as.formula(text), d)), "(Intercept)")
  if (length(names) %in% 1:30) lines <- c(lines, paste(trimws(text), paste(names, collapse = ";"), sep = "\t"))
}
writeLines(lines, "terms.tsv")

# A line for each number: the case, what it is, and its value.
out <- file("fits.tsv", "w")
put <- function(case, values) writeLines(sprintf("%s\t%s\t%.12g", case, names(values), values), out)
named <- function(values, prefix = "") setNames(values, paste0(prefix, sub("(Intercept)", "(intercept)", sub("(poly.*?\\))(\\d)", "\\1_\\2", names(values)), fixed = TRUE)))
fine <- glm.control(1e-14, 100)
whole <- function(case, m) put(case, c(named(coef(m)), named(sqrt(diag(vcov(m))), "error "), deviance = deviance(m),
                                       nullDeviance = m$null.deviance, logLikelihood = as.numeric(logLik(m)), aic = AIC(m)))
# Orthonormal under the weights, scaled to a mean of 1.
poly <- function(x, degree) {
  root <- sqrt(d$w / mean(d$w))
  parts <- qr(root * outer(x, 0:degree, "^"))
  structure(sweep(qr.Q(parts), 2, sign(diag(qr.R(parts))), "*")[, -1] / root, dimnames = list(NULL, 1:degree))
}
whole("squared", glm(y ~ f * a + poly(x, 3) + I(a^2 - b/2) + sqrt(b):g, gaussian, d, weights = w))
whole("poisson", glm(count ~ f/a + offset(log(b)), poisson, d, control = fine))
whole("origin", glm(count ~ a + g - 1, poisson, d, control = fine))
whole("gamma", glm(cost ~ a + log(b), Gamma("log"), d, weights = w, control = fine))
whole("counts", glm.nb(count ~ a + g + offset(log(b)), d, control = fine))
for (link in c("logit", "probit", "cloglog")) {
  whole(paste(link, "trials"), glm(cbind(wins, trials - wins) ~ a + f, binomial(link), d, control = fine))
  whole(link, glm(won ~ a + offset(log(b)), binomial(link), d, control = fine))
}
m <- glm(won ~ a + b, binomial, d, control = fine)
sums <- rowsum(model.matrix(m) * residuals(m, "response"), d$site)
put("cluster", named(sqrt(diag(vcov(m) %*% crossprod(sums) %*% vcov(m)) * 14 / 13 * (n - 1) / (n - 3)), "error "))

knots <- c(sort(d$x)[seq(1, n, 10)], max(d$x))
all <- c(rep(knots[1], 3), knots, rep(max(d$x), 3))
basis <- splineDesign(all, d$x)[, -1]
steps <- diff((all[2:21] + all[3:22] + all[4:23]) / 3)
bends <- (2 * steps[-1] * steps[-19] / (steps[-1] + steps[-19]) * diff(diff(diag(20)) / steps))[, -1]
m <- gam(wave ~ a + basis, data = d, paraPen = list(basis = list(crossprod(bends))), method = "REML")
names <- c("(intercept)", "a", paste0("spline(x)_", 1:19))
put("spline", c(setNames(coef(m), names), setNames(sqrt(diag(m$Vp)), paste("error", names)), degreesOfFreedom = sum(m$edf)))

m <- lmer(y ~ a + (1 | site) + (0 + a | site) + (1 | judge), d, weights = w, control = lmerControl("bobyqa"))
v <- as.data.frame(VarCorr(m))
put("mixed", c(named(fixef(m)), named(sqrt(diag(as.matrix(vcov(m)))), "error "), setNames(ranef(m)$judge[, 1], paste0("judge=", rownames(ranef(m)$judge))),
               setNames(v$vcov, paste0("variance ", tolower(sub("\\.1", "", v$grp)), ifelse(v$var1 %in% "a", ":a", "")))))

# Three rows for each unit, whose effects would hide most of the counts' variance if they were taken as known.
e <- data.frame(unit = sprintf("u%03d", rep(1:200, each = 3)), x = round(rnorm(600), 3))
e$y <- rnbinom(600, mu = exp(2 + 0.4 * e$x + rep(rnorm(200, sd = 0.7), each = 3)), size = 3)
write.csv(e, "counts.csv", row.names = FALSE, quote = FALSE)
put("units", c(theta = getME(glmer.nb(y ~ x + (1 | unit), e), "glmer.nb.theta")))
close(out)
