# SAM's part in some cycles of a closed loop, as one line of JSON with the CPU seconds of each:
#   Rscript sam_cycle.R MODEL_CFG FOLDER...
# Each folder has one year more than the one before. The first only gives the next its start.
# The refit is the quick one of ICES's evaluation of North Sea cod: from last year's estimates, to a
# relative tolerance of 1e-3, and without Newton steps. Reading the files is not timed.

suppressMessages(library(stockassessment))
words <- commandArgs(trailingOnly = TRUE)

read_data <- function(folder) {
  read <- function(kind) read.ices(list.files(folder, paste0(kind, "[.]dat$"), full.names = TRUE))
  setup.sam.data(
    surveys = read("survey"), residual.fleets = read("cn"), catch.mean.weight = read("cw"),
    land.frac = read("lf"), land.mean.weight = read("lw"), dis.mean.weight = read("dw"),
    stock.mean.weight = read("sw"), prop.mature = read("mo"), natural.mortality = read("nm"),
    prop.f = read("pf"), prop.m = read("pm")
  )
}

seconds <- function(work) sum(system.time(work)[c("user.self", "sys.self")])
one_more_year <- function(states) cbind(states, states[, ncol(states)])

data <- read_data(words[2])
conf <- loadConf(data, words[1], patch = TRUE)
fitted <- sam.fit(data, conf, defpar(data, conf), newtonsteps = 0, silent = TRUE)
cycles <- list()
for (folder in words[-(1:2)]) {
  data <- read_data(folder)
  start <- defpar(data, conf)
  earlier <- fitted$pl
  earlier[c("logN", "logF")] <- lapply(earlier[c("logN", "logF")], one_more_year)
  kept <- intersect(names(start), names(earlier))
  kept <- kept[lengths(start[kept]) == lengths(earlier[kept]) & lengths(start[kept]) > 0]
  start[kept] <- earlier[kept]
  refit <- seconds(
    fitted <- sam.fit(data, conf, start, newtonsteps = 0, rel.tol = 1e-3, silent = TRUE)
  )
  ahead <- seconds(forecast(fitted, fscale = c(1, NA), fval = c(NA, 0.38)))
  ssb <- tail(ssbtable(fitted)[, "Estimate"], 1)
  cycles[[length(cycles) + 1]] <- list(refit = refit, forecast = ahead, ssb = unname(ssb))
}
cat("\n", jsonlite::toJSON(cycles, auto_unbox = TRUE, digits = NA), "\n", sep = "")
