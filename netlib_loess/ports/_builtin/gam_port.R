# Answers one case with the dloess routines that are compiled into the gam package. Those are the
# Fortran level, so the scaling of columns and the loop of robust rounds are here.

source(commandArgs(TRUE))
# gam registers only its own entry points. A copy under another name offers every symbol.
library_file <- function(name) paste0(name, .Platform$dynlib.ext)
file.copy(system.file("libs", .Platform$r_arch, library_file("gam"), package = "gam"),
          library_file("dloess"))
dyn.load(file.path(getwd(), library_file("dloess")))

# gam turns the errors of dloess into warnings, and would go on.
true_warnings <- "pseudoinverse|neighborhood radius|reciprocal|singularities|by memory|Chernobyl"
routine <- function(.name, ...) withCallingHandlers(
  .Fortran(.name, ..., NAOK = TRUE, PACKAGE = "dloess"),
  warning = function(w) if (!grepl(true_warnings, conditionMessage(w))) stop(conditionMessage(w))
)
int <- as.integer

n <- nrow(x)
d <- ncol(x)
span <- numbers("span")
degree <- numbers("degree")
parametric <- numbers("parametric") != 0
columns <- c(which(!parametric), rev(which(parametric)))
dropped <- (numbers("drop_square") != 0)[columns]
terms <- choose(d + degree, d)
tau <- max(terms, d + 1) - sum(dropped)
direct <- readLines("surface") == "direct"
exact <- readLines("statistics") == "exact"
rounds <- if (readLines("family") == "symmetric") numbers("iterations") else 0
has_trace <- direct || exact ||
  switch(readLines("trace_hat"), exact = TRUE, approximate = FALSE, n < 500)

trimmed_sd <- function(column) {
  kept <- sort(column)[(ceiling(0.1 * n) + 1):(n - ceiling(0.1 * n))]
  total <- function(values) Reduce(`+`, values) # sum() has extra precision
  sqrt(total((kept - total(kept) / length(kept))^2) / (length(kept) - 1))
}
divisor <- if (numbers("normalize") != 0 && d > 1) apply(x, 2, trimmed_sd) else rep(1, d)
x <- sweep(x, 2, divisor, "/")[, columns, drop = FALSE]
points <- sweep(points, 2, divisor, "/")[, columns, drop = FALSE]

# Returns a function from points to the fit's values there, or to its operator.
smoother <- function(y, w, keep = FALSE, diagonal = FALSE) {
  q <- min(n, floor(n * span))
  nvmax <- max(200, n)
  liv <- int(50 + (2^d + 4) * nvmax + 2 * n + keep * q * nvmax)
  lv <- int(50 + (3 * d + 3) * nvmax + n + (terms + 2) * q + keep * (d + 1) * q * nvmax)
  s <- routine("lowesd", 106L, iv = integer(liv), liv, lv, v = double(lv), d, n, span, int(degree),
               int(nvmax), int(keep))
  s$v[2] <- span * numbers("cell")
  s$iv[33] <- sum(!parametric)
  s$iv[40 + which(dropped)] <- 1L
  if (!direct) {
    s <- routine("lowesb", x, y, w, diagonal = double(n), int(diagonal), iv = s$iv, liv, lv, v = s$v)
  }
  function(z, operator = FALSE) {
    m <- nrow(z)
    l <- matrix(0, m, if (operator) n else 1)
    found <- if (direct) {
      routine("lowesf", x, y, w, s$iv, liv, lv, s$v, m, z, l = l, 2L * operator, at = double(m))
    } else if (operator) {
      routine("lowesl", s$iv, liv, lv, s$v, m, z, l = l)
    } else {
      routine("lowese", s$iv, liv, lv, s$v, m, z, at = double(m))
    }
    if (operator) found$l else found$at
  }
}

stage("error", {
  surface <- smoother(y, prior, keep = exact && !direct, diagonal = has_trace)
  fitted <- surface(x)
  if (direct || exact) l <- surface(x, operator = TRUE)
  # gam's approximate trace is netlib's only to 1e-8, so what rests on it is not given.
  trace <- if (direct || exact) sum(diag(l)) else sum(environment(surface)$s$diagonal)
  if (has_trace) {
    deltas <- if (exact) routine("lowesc", n, l, l, 0, one = 0, two = 0)
              else routine("lowesa", trace, n, d, int(tau), 1L, one = 0, two = 0)
  }
  residuals <- y - fitted
  for (round in seq_len(rounds)) {
    robust <- prior * routine("lowesw", y - fitted, n, r = double(n), double(n))$r
    surface <- smoother(y, robust)
    fitted <- surface(x)
  }
  if (rounds) {
    pseudovalues <- routine("lowesp", n, y, fitted, prior, robust, double(n), p = double(n))$p
    residuals <- pseudovalues - smoother(pseudovalues, prior)(x)
    give("robust", robust)
    give("pseudovalues", pseudovalues)
  }
})
give("fitted_values", fitted)
if (has_trace) {
  s <- sqrt(sum(prior * residuals^2) / deltas$one)
  give("trace_hat", trace)
  give("one_delta", deltas$one)
  give("two_delta", deltas$two)
  give("enp", deltas$one + 2 * trace - n)
  give("s", s)
}
give("fit", stage("predict_error", surface(points)))
if (has_trace && n <= 2000) { # the workspace grows as the square of n
  l <- stage("se_error", smoother(y, prior, keep = !direct)(points, operator = TRUE))
  give("se_fit", s * sqrt(l[, prior > 0, drop = FALSE]^2 %*% prior[prior > 0]^-2))
}
