# What the ports in R share. The fields of the request are files in the working directory, and those
# of the answer go to files in answer/.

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
points <- matrix(as.double(numbers("points")), ncol = ncol(x))
prior <- if (file.exists("weights")) numbers("weights") else rep(1, length(y))
