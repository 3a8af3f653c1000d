# Records what R's locfit (1.5-9.7) and lowess (R 4.2.2) give. Run in this folder: Rscript make_references.R
suppressMessages(library(locfit))
i <- 1:120
d <- data.frame(a = (i * 0.6180339887) %% 1, b = 3 * (i^2 * 0.4142135624) %% 1, w = 1 + i %% 4)
d$y <- sin(6 * d$a) + cos(d$b) + 0.3 * tan(1.4 * sin(i^2))
write.csv(d, "local-data.csv", row.names = FALSE)
d <- read.csv("local-data.csv")
at <- cbind(a = c(0.02, 0.4, 0.93), b = c(0.3, 1.5, 2.8))

record <- function(kernel, degree, fraction, radius, form) {
  two <- form %in% c("spherical", "product", "scaled")
  prior <- if (form == "weighted") d$w else 1
  run <- function(...) locfit.raw(
    if (two) lp(d$a, d$b, nn = fraction, h = radius, deg = degree, scale = form == "scaled")
    else if (form == "circular") lp(d$a, nn = fraction, h = radius, deg = degree, style = "a", scale = 1 / (2 * pi))
    else lp(d$a, nn = fraction, h = radius, deg = degree),
    d$y, weights = prior, kern = kernel,
    kt = if (form == "product") "prod" else "sph", ev = if (two) c(t(at)) else at[, 1], ...
  )
  # geth = 1 gives the weight diagrams, less the prior weights.
  values <- c(preplot(run(), where = "ev")$fit, colSums(run(geth = 1)^2 * prior))
  data.frame(kernel, degree, fraction, radius, form, t(setNames(signif(values, 10), paste0(rep(c("fit", "variance"), each = 3), 1:3))))
}

rows <- list()
for (form in c("line", "weighted", "circular", "spherical", "product", "scaled"))
  for (kernel in c("tcub", "rect", "tria", "epan", "bisq", "triweight", "gauss", "expl"))
    for (degree in 0:(3 - (form == "circular"))) {
      unit <- c(line = 0.3, weighted = 0.3, circular = 1.5, spherical = 1.3, product = 1.3, scaled = 2.2)[[form]]
      for (bandwidth in list(c(0.5, 0), c(0, unit), c(0.4, unit), c(1.5, 0)))
        rows[[length(rows) + 1]] <- record(kernel, degree, bandwidth[1], bandwidth[2], form)
    }
write.csv(do.call(rbind, rows), "locfit.csv", row.names = FALSE, quote = FALSE)

curve <- function(iter) lowess(d$a, d$y, f = 0.6, iter = iter, delta = 0)$y[rank(d$a)]
write.csv(data.frame(plain = curve(0), robust = curve(3)), "lowess.csv", row.names = FALSE)
