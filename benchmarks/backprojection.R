# Counts on standard input, one outbreak a line, after a line of delay probabilities.
# Writes the infections that EM with smoothing finds, one line for each outbreak and k.
suppressMessages(library(surveillance))
rows <- lapply(strsplit(readLines(file("stdin")), " "), as.numeric)
for (counts in rows[-1]) {
  for (k in as.numeric(commandArgs(TRUE))) {
    control <- list(k = k, eq3a.method = "C")
    invisible(capture.output(fit <- backprojNP(sts(matrix(counts)), rows[[1]], control)))
    cat(upperbound(fit), "\n")
  }
}
