# Answers one case with stats::lowess.

source(commandArgs(TRUE))
fit <- stage("error", lowess(x[, 1], y, numbers("f"), numbers("iterations"), numbers("delta")))
give("fitted_values", fit$y)
