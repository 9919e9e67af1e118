# Writes R's own tables to the working folder, and to answers.csv what coxph and polr find in them.
library(survival)
tight <- coxph.control(eps = 1e-12, toler.chol = 1e-13, iter.max = 100)
answers <- NULL
note <- function(options, fit, estimates = coef(fit)) {
  own <- data.frame(options, estimate = estimates, std_error = sqrt(diag(vcov(fit))))
  answers <<- rbind(answers, own)
}

lungs <- na.omit(lung[c("time", "status", "age", "sex", "ph.ecog", "wt.loss", "inst")])
lungs$w <- 1 + lungs$inst %% 3 / 2
veterans <- transform(veteran, celltype = as.character(celltype), o = age / 100)
housing <- transform(MASS::housing, Sat = as.character(Sat))
for (name in c("lungs", "veterans", "heart", "housing")) write.csv(get(name), paste0(name, ".csv"), row.names = FALSE)

for (robust in c(FALSE, TRUE)) {
  errors <- paste("--loss cox --inference", if (robust) "sandwich" else "classical")
  model <- Surv(time, status) ~ age + sex + ph.ecog + wt.loss
  options <- paste("--data lungs.csv --label time --event status==2 --features age,sex,ph.ecog,wt.loss", errors)
  note(options, coxph(model, lungs, robust = robust, control = tight))
  note(paste(options, "--weight w"), coxph(model, lungs, weights = w, robust = robust, control = tight))
  note(
    paste("--data veterans.csv --formula Surv(time,status)~trt+karno+celltype", errors),
    coxph(Surv(time, status) ~ trt + karno + celltype, veterans, robust = robust, control = tight)
  )
  note(
    paste("--data veterans.csv --formula Surv(time,status)~trt+karno+offset(o) --strata celltype", errors),
    coxph(Surv(time, status) ~ trt + karno + offset(o) + strata(celltype), veterans, robust = robust, control = tight)
  )
}
model <- Surv(start, stop, event) ~ age + year + surgery + transplant
options <- "--data heart.csv --label stop --event event --entry start --features age,year,surgery,transplant --loss cox"
note(paste(options, "--inference classical"), coxph(model, heart, control = tight))
note(paste(options, "--inference sandwich"), coxph(model, heart, cluster = seq_along(id), control = tight))
note(paste(options, "--inference cluster --cluster id"), coxph(model, heart, cluster = id, control = tight))

# polr differentiates its gradient numerically, by default in steps too long for six digits.
ranks <- MASS::polr(
  Sat ~ Infl + Type + Cont, MASS::housing, weights = Freq, Hess = TRUE,
  control = list(reltol = 1e-16, maxit = 10000, ndeps = rep(1e-5, 8))
)
note(
  paste(
    "--data housing.csv --formula Sat~Infl+Type+Cont --loss ordinal --frequency Freq --inference classical",
    "--levels Sat=Low,Medium,High --levels Infl=Low,Medium,High --levels Cont=Low,High",
    "--levels Type=Tower,Apartment,Atrium,Terrace"
  ),
  ranks, c(coef(ranks), ranks$zeta)
)
write.csv(answers, "answers.csv", row.names = FALSE)
