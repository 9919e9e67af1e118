# As timing.py does it.
race <- function(fit, figure) {
  seconds <- function() system.time(model <<- fit())[["elapsed"]]
  warm <- seconds()
  ended <- as.numeric(Sys.time())
  if (Sys.getenv("RACE_COLD") == "" && warm <= 12) {
    spent <- numeric()
    while (length(spent) < 12 && sum(spent) < 8) spent <- c(spent, seconds())
    warm <- median(replicate(3, seconds()))
  }
  cat(sprintf("%.10g\n%.3f %.4f\n", figure(model), ended, warm))
}
