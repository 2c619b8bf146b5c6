# How peer.R runs SAM: on one core, without Newton steps, otherwise with its defaults.

suppressMessages(library(stockassessment))

set_up <- function(case, folder) {
  read <- function(kind) read.ices(list.files(folder, paste0(kind, "[.]dat$"), full.names = TRUE))
  data <- setup.sam.data(
    surveys = read("survey"), residual.fleets = read("cn"), catch.mean.weight = read("cw"),
    land.frac = read("lf"), land.mean.weight = read("lw"), dis.mean.weight = read("dw"),
    stock.mean.weight = read("sw"), prop.mature = read("mo"), natural.mortality = read("nm"),
    prop.f = read("pf"), prop.m = read("pm")
  )
  conf <- loadConf(data, file.path(folder, "model.cfg"), patch = TRUE)
  list(data = data, conf = conf, start = defpar(data, conf))
}

REPORTED <- c(ssb = "logssb", fbar = "logfbar", recruitment = "logR")

run_fit <- function(model) {
  sam.fit(model$data, model$conf, model$start, newtonsteps = 0, silent = TRUE)
}

# sam.fit always computes standard errors, so a model without them is built and searched apart.
searched <- function(built) {
  limits <- list(eval.max = 2000, iter.max = 1000)
  built$opt <- nlminb(built$obj$par, built$obj$fn, built$obj$gr, control = limits)
  built
}

series_of <- function(fitted) {
  lapply(REPORTED, function(name) {
    own <- names(fitted$sdrep$value) == name
    estimate <- exp(unname(fitted$sdrep$value[own]))
    list(years = fitted$data$years, estimate = estimate, log_se = fitted$sdrep$sd[own])
  })
}

run_retro <- function(fitted, peels) {
  rows <- as.data.frame(fitted$data$aux)
  last <- ave(rows$year, rows$fleet, FUN = max)
  lapply(seq_len(peels), function(peel) {
    gone <- unique(rows[rows$year > last - peel, c("year", "fleet")])
    searched(runwithout(fitted, gone$year, gone$fleet, run = FALSE, silent = TRUE))
  })
}

rho_of <- function(fitted, peels) {
  terms <- sapply(peels, function(peel) {
    values <- TMB::sdreport(
      peel$obj, peel$opt$par, diag(length(peel$opt$par)),
      ignore.parm.uncertainty = TRUE, skip.delta.method = TRUE
    )$value
    sapply(REPORTED, function(name) {
      own <- values[names(values) == name]
      full <- fitted$sdrep$value[names(fitted$sdrep$value) == name]
      unname(exp(own[length(own)] - full[length(own)]) - 1)
    })
  })
  as.list(rowMeans(terms))
}

with_data <- function(observed, fitted) {
  data <- fitted$data
  cells <- paste(data$aux[, "fleet"], data$aux[, "year"], data$aux[, "age"])
  rows <- match(cells, paste(observed$source, observed$year, observed$age))
  data$logobs <- log(observed$value[rows])
  start <- structure(fitted$pl, what = NULL)
  start$missing <- NULL
  list(data = data, conf = fitted$conf, start = start)
}

run_refit <- function(model) {
  built <- sam.fit(model$data, model$conf, model$start, run = FALSE, silent = TRUE)
  searched(built)$opt$objective
}

run_osa <- function(fitted) {
  found <- residuals(fitted, trace = FALSE)
  data.frame(unclass(found)[c("fleet", "year", "age", "residual")])
}
