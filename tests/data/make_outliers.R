# Records R 4.2.2's robust fits with one gross outlier. Run in this folder: Rscript make_outliers.R
cases <- expand.grid(row = c(1, 31, 77, 120, 200), value = c(-9999, 500, 1e6), span = c(0.1, 0.2, 0.3, 0.5, 0.75),
  surface = c("interpolate", "direct"), stringsAsFactors = FALSE)
i <- 1:200
x <- i / 200
found <- t(sapply(seq_len(nrow(cases)), function(k) with(cases[k, ], {
  y <- replace(sin(6 * x) + 0.1 * sin(i^2), row, value)
  fit <- suppressWarnings(loess(y ~ x, span = span, family = "symmetric", surface = surface))
  c(s = fit$s, setNames(fitted(fit)[c(1, 31, 62, 100, 200)], paste0("fit", 1:5)), zeros = sum(fitted(fit) == 0))
})))
write.csv(cbind(cases, found), "outliers.csv", row.names = FALSE, quote = FALSE)
