# Records lowess.jsonl.gz: R's lowess on real data, and on made-up data with ties, gaps and outliers.
# From this folder: Rscript make_lowess.R
set.seed(1979)
out <- gzfile("lowess.jsonl.gz", "w")
record <- function(x, y, f = 2 / 3, iter = 3, delta = 0.01 * diff(range(x))) {
  fitted <- function(y) lowess(x, y, f, iter, delta)$y[order(order(x))]
  # Where noise of the size of rounding moves the curve, no two implementations agree.
  moved <- replicate(if (length(x) > 500) 1 else 40, fitted(y * (1 + 1e-15 * rnorm(length(y)))) - fitted(y))
  if (max(abs(moved)) > 1e-11 * max(abs(y))) return(invisible())
  # So too where the first fit passes through every row, and rounds weight them by R's own rounding.
  first <- lowess(x, y, f, 0, delta)$y[order(order(x))]
  if (iter > 0 && max(abs(first - y)) < 1e-14 && max(abs(fitted(y) - y)) > 1e-14) return(invisible())
  numbers <- function(values) paste0("[", paste(sprintf("%.17g", values), collapse = ","), "]")
  parts <- sapply(list(x, y, c(f, iter, delta), fitted(y)), numbers)
  writeLines(paste0("[", paste(parts, collapse = ","), "]"), out)
}
for (f in c(0.05, 0.2, 2 / 3)) {
  record(cars$speed, cars$dist, f)
  record(MASS::mcycle$times, MASS::mcycle$accel, f)
  record(faithful$waiting, faithful$eruptions, f, delta = 0)
}
x <- 0:199
record(x, 5 + 10 * exp(-((x - 100) / 15)^2) + 0.01 * cos(x^2), 0.3)
for (case in 1:220) {
  n <- sample(c(1:12, 30, 60, 150, 400), 1)
  x <- round(switch(case %% 5 + 1, runif(n), rlnorm(n, 0, 2), sample(8, n, TRUE), rcauchy(n),
                    sample(3, n, TRUE) + runif(n) / 1000), 6)
  y <- round(sin(rank(x) / n * 6) + 0.2 * rt(n, 1.5), 3)
  record(x, y, sample(c(0.01, 0.1, 0.3, 2 / 3, 1, 2), 1), sample(0:4, 1),
         sample(c(0, 0.01, 0.2), 1) * diff(range(x)))
}
x <- round(rlnorm(4000), 5)
record(x, round(sin(x) + rt(4000, 2), 2), 0.8, delta = 0)
close(out)
