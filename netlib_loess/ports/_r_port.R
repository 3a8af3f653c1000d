# Answers one case with stats::loess. The fields of the request are files in the working directory,
# and those of the answer go to files in answer/.

numbers <- function(name) if (file.exists(name)) readBin(name, "double", file.size(name) / 8)
give <- function(name, value) {
  if (!is.null(value)) writeBin(as.double(value), file.path("answer", name))
}
stage <- function(name, code) {
  tryCatch(suppressWarnings(code), error = function(problem) {
    writeLines(conditionMessage(problem), file.path("answer", name))
    quit(status = 0)
  })
}

y <- numbers("y")
x <- matrix(numbers("x"), length(y))
points <- matrix(numbers("points"), ncol = ncol(x))
prior <- if (file.exists("weights")) numbers("weights") else rep(1, length(y))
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
