# Fits lme4's InstEval from the given file, which it writes first if it is not there. Its figure is
# the students' variance.
source(file.path(Sys.getenv("RACE_PEERS"), "timing.R"))
suppressMessages(library(lme4))
file <- commandArgs(trailingOnly = TRUE)[1]
if (!file.exists(file)) {
  write.csv(InstEval, file, row.names = FALSE, quote = FALSE)
  cat(as.numeric(Sys.time()), 0, "\n")
  quit()
}
race(function() lmer(y ~ service + (1 | s) + (1 | d), read.csv(file), control = lmerControl(calc.derivs = FALSE)),
     function(model) VarCorr(model)$s[1])
