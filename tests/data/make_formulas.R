# Records what R 4.2.2 makes of seeded random formulas. Run in this folder: Rscript make_formulas.R
set.seed(1992)
d <- data.frame(y = round(rnorm(8, 3), 2), a = c(3, 0, 7, NA, 2, 5, 1, 4), b = round(runif(8, 0.5, 3), 2),
  Solar.R = c(1.5, NA, -2.25, 4, 0.5, 2.5, 3.5, -1), `my col` = round(rnorm(8), 1), check.names = FALSE)
write.csv(d, "formula-data.csv", row.names = FALSE)
d <- read.csv("formula-data.csv", check.names = FALSE)
pick <- function(...) sample(c(...), 1)
column <- function() pick("a", "b", "Solar.R", "`my col`")
space <- function(operator) pick(operator, paste0(" ", operator, " "))

# Parentheses are mostly left out, so that R's precedence decides.
arithmetic <- function(depth) {
  if (depth == 0) return(column())
  one <- function() arithmetic(sample(0:(depth - 1), 1))
  any <- function() if (runif(1) < 0.35) pick("2", "0.5", "10", "3L", "1e-1", ".25", "pi", "TRUE") else one()
  switch(sample(10, 1, prob = c(6, 2, 2, 2, 2, 2, 3, 1, 1, 1)),
    paste0(one(), space(pick("+", "-", "*", "/", "-", "*")), any()),
    paste0(one(), space(pick("^", "**")), pick("2", "3", "-1", "0.5", "2^-1", "b")),
    paste0(pick("-", "+"), one()),
    paste0("(", one(), ")"),
    paste0("(", pick("", "", "!"), one(), " ", pick("<", ">", "<=", ">=", "==", "!="), " ", pick("2", "1", "a"),
      pick("", "", paste("", pick("&", "|"), column(), "> 1")), ")"),
    paste0(column(), space(pick("%%", "%/%")), pick("2", "3", "-2", "0.5")),
    paste0(pick("abs", "sqrt", "exp", "log", "log2", "log10", "log1p", "expm1", "sin", "cos", "tanh", "atan",
      "sign", "asinh", "I"), "(", one(), ")"),
    paste0(pick("floor", "ceiling", "trunc", "round", "is.na", "as.numeric"), "(", column(), ")"),
    pick(paste0("log(", one(), ", ", pick("10", "2", "b", "base = 3"), ")"),
      paste0(pick("pmin", "pmax", "atan2"), "(", one(), ", ", any(), ")"),
      paste0("ifelse(", column(), " > 1, ", any(), ", ", one(), ")")),
    paste0("scale(", column(), pick("", "", ", FALSE", ", scale = FALSE", ", center = 1, scale = 2", ", 2"), ")"))
}
side <- function(depth, terms) {
  if (depth == 0) return(pick(terms))
  one <- function() side(sample(0:(depth - 1), 1), terms)
  switch(sample(4, 1, prob = c(6, 1, 2, 1)),
    paste0(one(), space(pick("+", "+", "+", "-", "*", ":", "/")), one()),
    paste0("(", one(), " + ", one(), ")", pick("^2", "**3", paste(" %in%", pick(terms)))),
    paste0(one(), space(pick("+", "-", "*", ":")), "(", one(), " + ", one(), ")"),
    paste0(pick("", "0 + ", "-1 + "), "(", one(), ")", pick("", " - 1", " + 1", " + 0")))
}

numbers <- function(v) paste0("[", paste(ifelse(is.na(v), "NaN", sub("Inf", "Infinity", sprintf("%.15g", as.numeric(v)))), collapse = ","), "]")
lines <- c()
while (length(lines) < 400) {
  terms <- c(column(), column(), ".", paste0("I(", arithmetic(3), ")"), paste0("sin(", arithmetic(2), ")"))
  right <- side(sample(0:3, 1), terms)
  # R gives 0 and 1 inside products meanings of its own, so they stay at the top.
  if (grepl("^.*\\(.*(0|-1) \\+ \\(|^.+(0|-1) \\+ \\(|\\) [-+] [01].", right)) next
  text <- paste(pick("y", "log(y)", paste("y", pick("-", "+", "*", "/"), arithmetic(2)), "y^2"), "~", right)
  frame <- suppressWarnings(model.frame(as.formula(text), d, na.action = na.pass))
  used <- attr(attr(frame, "terms"), "factors")
  if (!length(used) || any(used[1, ] > 0)) next
  kept <- which(rowSums(used) > 0)
  members <- apply(used[kept, , drop = FALSE] > 0, 2, function(has) numbers(which(has) - 1))
  lines <- c(lines, sprintf('{"formula":"%s","response":%s,"factors":[%s],"terms":[%s],"intercept":%d}', text,
    numbers(frame[[1]]), paste(sapply(frame[kept], numbers), collapse = ","), paste(members, collapse = ","),
    attr(attr(frame, "terms"), "intercept")))
}
writeLines(lines, "formulas.jsonl")
