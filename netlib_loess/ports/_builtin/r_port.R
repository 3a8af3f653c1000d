# Answers one case with stats::loess.

source(commandArgs(TRUE))
colnames(x) <- colnames(points) <- paste0("x", seq_len(ncol(x)))

fit <- stage("error", loess(
  reformulate(colnames(x), "y"), data.frame(x, y),
  weights = prior, span = numbers("span"), degree = numbers("degree"),
  parametric = numbers("parametric") != 0, drop.square = numbers("drop_square") != 0,
  normalize = numbers("normalize") != 0, family = readLines("family"),
  surface = readLines("surface"), statistics = readLines("statistics"), cell = numbers("cell"),
  trace.hat = sub("wait.to.decide", "exact", readLines("trace_hat")),
  iterations = numbers("iterations")
))
give("fitted_values", fit$fitted)
for (name in c("enp", "s", "one.delta", "two.delta", "trace.hat", "robust")) {
  give(sub(".", "_", name, fixed = TRUE), fit[[name]])
}
give("fit", stage("predict_error", predict(fit, data.frame(points))))
if (length(y) <= 10000) { # beyond that it takes minutes, then runs out of memory
  give("se_fit", stage("se_error", predict(fit, data.frame(points), se = TRUE)$se.fit))
}
