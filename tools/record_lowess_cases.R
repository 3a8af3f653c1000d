# Records vendor/conformance/lowess.jsonl.gz: R's lowess, on data with ties, gaps and skew.
# From the project's root: Rscript tools/record_lowess_cases.R
set.seed(1979)
out <- gzfile("vendor/conformance/lowess.jsonl.gz", "w")
numbers <- function(values) paste0("[", paste(sprintf("%.17g", values), collapse = ","), "]")

# Returns false, and records nothing, where rounding decides the result.
record <- function(id, x, y, f, iterations, delta, ends_early = FALSE, steadiness = 1e-12) {
  y <- y[order(x)]
  x <- sort(x)
  fitted <- function(x, y, rounds = iterations, width = delta) lowess(x, y, f, rounds, width)$y
  expected <- fitted(x, y)
  for (rounds in seq_len(iterations) - 1) {
    if (!ends_early && median(abs(y - fitted(x, y, rounds))) < 1e-6 * min(1, sd(y))) return(FALSE)
  }
  for (trial in 1:20) {
    stretch <- 1 + runif(1) / 1000
    moved <- fitted(x * stretch, y * (1 + 1e-15 * rnorm(length(y))), width = delta * stretch)
    if (max(abs(moved - expected)) > steadiness * max(abs(expected))) return(FALSE)
  }
  writeLines(sprintf(paste0(
    '{"id":"%s","method":"lowess","x":%s,"y":%s,"options":{"f":%.17g,"iterations":%d,"delta":%.17g},',
    '"expected":{"r":{"fitted_values":%s,"tolerance":1e-9}}}'
  ), id, numbers(x), numbers(y), f, iterations, delta, numbers(expected)), out)
  TRUE
}

layouts <- list(
  uniform = function(n) runif(n),
  even = function(n) 1:n,
  ties = function(n) sample(max(5, n %/% 4), n, TRUE),
  gap = function(n) runif(n) + 20 * (1:n > n / 3),
  skew = function(n) rlnorm(n, 0, 2),
  clusters = function(n) sample(4, n, TRUE) + runif(n) / 200
)
for (layout in names(layouts)) {
  for (number in 1:30) {
    repeat {
      n <- sample(c(8:25, 40, 60, 100, 150), 1)
      x <- signif(layouts[[layout]](n), 8)
      y <- round(sin(6 * rank(x) / n) + 0.2 * rt(n, 2), 4)
      share <- c(0, 0.01, 0.13)[number %% 3 + 1]
      f <- sample(c(0.1, 0.25, 0.4, 2 / 3, 1), 1)
      iterations <- c(0, 1, 3, 0, 3)[number %% 5 + 1]
      if (record(paste0(layout, "-", number), x, y, f, iterations, share * diff(range(x)))) break
    }
  }
}

# Three rules that such data never reach.
for (number in 1:4) {
  n <- c(100, 100, 50, 90)[number] # f n is just under a whole number
  x <- signif(runif(n), 8)
  y <- round(sin(6 * x) + 0.2 * rnorm(n), 4)
  stopifnot(record(paste0("whole-q-", number), x, y, c(0.29, 0.57, 0.58, 0.7)[number], 0, 0))

  x <- 1:60 + round(runif(60) / 2, 4)
  y <- round(sin(x / 9) + 0.1 * rnorm(60), 4)
  wild <- 8 * number + 1:12 # so that some neighbourhoods have no weight
  y[wild] <- y[wild] + 30 * (-1)^wild
  stopifnot(record(paste0("no-weight-", number), x, y, 0.1, 1, 0))

  y <- 2 * x + 1 + 25 * (1:60 == 11 * number) # most residuals are 0
  stopifnot(record(paste0("early-end-", number), x, y, 0.15, number, 0, ends_early = TRUE))
}

# Units and origins. R itself loses digits where x is far from 0, so x is only fairly far.
moves <- list(
  far = function(x, y) list(x + 5000, y),
  tiny = function(x, y) list(x * 2^-40, y * 2^-60),
  huge = function(x, y) list((x - 50) * 2^30, (y - 50) * 2^40),
  long = function(x, y) list(x, y)
)
for (move in names(moves)) {
  for (iterations in c(0, 3)) {
    for (share in c(0, 0.01)) {
      repeat {
        n <- if (move == "long") 600 else 41
        x <- round(runif(n), 5)
        moved <- moves[[move]](x, round(sin(6 * x) + 0.2 * rt(n, 2), 4))
        id <- paste0(move, "-", iterations, "-", share)
        delta <- share * diff(range(moved[[1]]))
        if (record(id, moved[[1]], moved[[2]], 0.3, iterations, delta, steadiness = 2e-11)) break
      }
    }
  }
}
close(out)
