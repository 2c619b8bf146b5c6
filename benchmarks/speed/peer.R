# An installed peer's answer to a case, as one line of JSON with a reference's keys:
#   Rscript peer.R sam|wham CASE FOLDER NEW_DATA PEELS [TASK ...]
# Reading files, setting up the model's inputs and extracting results are not timed.

words <- commandArgs(trailingOnly = TRUE)
here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(gsub("~+~", " ", here, fixed = TRUE), paste0(words[1], ".R")))

seconds <- list()
timed <- function(task, work) {
  used <- system.time(value <- work)
  seconds[[task]] <<- used[["user.self"]] + used[["sys.self"]]
  value
}

model <- set_up(words[2], words[3])
fitted <- timed("fit", run_fit(model))
answer <- list(nll = as.numeric(fitted$opt$objective), series = series_of(fitted))
tasks <- words[-(1:5)]
if ("retro" %in% tasks) {
  peels <- timed("retro", run_retro(fitted, as.integer(words[5])))
  answer$retro$rho <- rho_of(fitted, peels)
}
if ("refit" %in% tasks) {
  observed <- read.csv(words[4])
  inputs <- lapply(unname(split(observed, observed$set)), with_data, fitted = fitted)
  answer$refit <- timed("refit", lapply(inputs, run_refit))
}
if ("osa" %in% tasks) answer$osa <- timed("osa", run_osa(fitted))
answer$cpu_seconds <- seconds
cat("\n", jsonlite::toJSON(answer, auto_unbox = TRUE, digits = NA, na = "null"), "\n", sep = "")
