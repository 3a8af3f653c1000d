# Records what R's locfit (1.5-9.7) gives on its default tree. Run in this folder: Rscript make_locfit_tree.R
suppressMessages(library(locfit))
d <- read.csv("local-data.csv")
x <- cbind(d$a, d$b, 2 * (seq_along(d$a) * 0.7320508076) %% 1)
at <- cbind(c(0.02, 0.4, 0.93, 1.03), c(0.3, 1.5, 2.8, -0.05), c(1.9, 0.7, 0.2, 1))

record <- function(kernel, degree, p, form) {
  fraction <- switch(form, radius = 0, wide = 1.5, c(0.3, 0.5, 0.8)[p])
  radius <- switch(form, radius = c(0.2, 1.3, 2.2)[p], both = c(0.17, 1.1, 1.8)[p], 0)
  cut <- if (form == "fine") 0.45 else 0.8
  fit <- locfit.raw(
    x[, 1:p], d$y, alpha = c(fraction, radius), deg = degree, scale = form == "scaled", kern = kernel,
    weights = if (form == "weighted") d$w else 1, kt = if (form == "product") "prod" else "sph",
    ev = rbox(cut = cut), maxk = 2000
  )
  found <- predict(fit, at[, 1:p], se.fit = TRUE)
  values <- c(fit$dp[c("df1", "df2")], found$residual.scale, found$fit, found$se.fit)
  names(values) <- c("nu1", "nu2", "s", paste0(rep(c("fit", "se"), each = 4), 1:4))
  data.frame(kernel, degree, p, form, fraction, radius, cut, vertices = fit$nvc[4], t(signif(values, 10)))
}

kernels <- c("tcub", "rect", "tria", "epan", "bisq", "triweight", "gauss", "expl")
cases <- rbind(
  expand.grid(kernel = kernels, degree = 0:3, p = 1:3, form = c("fraction", "radius", "both"), stringsAsFactors = FALSE),
  expand.grid(kernel = "tcub", degree = 0:3, p = 1:3, form = c("wide", "fine", "scaled", "weighted", "product"), stringsAsFactors = FALSE)
)
write.csv(do.call(rbind, do.call(Map, c(record, cases))), "locfit-tree.csv", row.names = FALSE, quote = FALSE)
