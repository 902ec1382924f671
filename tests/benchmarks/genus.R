# Fit the genus model with lavaan; print the seconds of the quickest of three fits and the log-likelihood.
suppressMessages(library(lavaan))
data <- read.csv(commandArgs(TRUE)[1])
blocks <- list(Trees = names(data)[1:27], Climate = names(data)[28:43], Vegetation = names(data)[44:66])
lines <- c("Trees ~ Climate + Vegetation", "Climate ~~ 0 * Vegetation")
for (name in names(blocks)) {
  items <- blocks[[name]]
  lines <- c(lines, paste(name, "=~", paste(items, collapse = " + ")), paste0(items, " ~~ e", name, " * ", items))
}
seconds <- numeric(3)
for (i in 1:3) {
  seconds[i] <- system.time(fit <- sem(paste(lines, collapse = "\n"), data, std.lv = TRUE, meanstructure = TRUE))[["elapsed"]]
}
cat(min(seconds), format(as.numeric(logLik(fit)), nsmall = 4), "\n")
