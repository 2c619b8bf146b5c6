# How peer.R runs WHAM: on one core, without Newton steps or reference points, otherwise
# with its defaults.

suppressMessages(library(wham))

# Selectivity by age for the fleet and the two surveys, fixed at 1 at the ages given.
by_age <- function(...) {
  fixed <- list(...)
  start <- lapply(fixed, function(ages) replace(rep(0.5, 6), ages, 1))
  list(model = rep("age-specific", length(fixed)), initial_pars = start, fix_pars = fixed)
}

set_up <- function(case, folder) {
  logistic <- list(model = rep("logistic", 3), initial_pars = rep(list(c(3, 1)), 3))
  own <- switch(case,
    "snemayt-base" = list(
      file = "ex1_SNEMAYT.dat", selectivity = by_age(4:5, 4:5, 2:5),
      age_comp = "logistic-normal-miss0"
    ),
    "pollock" = list(file = "ASAP_POLLOCK_.dat", selectivity = logistic),
    "whitehake" = list(file = "ASAP_WHITEHAKE_.dat", selectivity = logistic),
    stop("There is no set-up for ", case)
  )
  prepare_wham_input(
    read_asap3_dat(file.path(folder, own$file)),
    recruit_model = 2, NAA_re = list(sigma = "rec+1", cor = "iid"),
    selectivity = own$selectivity, age_comp = own$age_comp
  )
}

run_fit <- function(model) {
  fit_wham(
    model,
    n.newton = 0, do.retro = FALSE, do.osa = FALSE, do.brps = FALSE, MakeADFun.silent = TRUE
  )
}

series_of <- function(fitted) {
  estimate <- as.list(fitted$sdrep, "Estimate", report = TRUE)
  se <- as.list(fitted$sdrep, "Std. Error", report = TRUE)
  picks <- list(
    ssb = function(x) x$log_SSB[, 1],
    fbar = function(x) x$log_Fbar[, ncol(x$log_Fbar)],
    recruitment = function(x) x$log_NAA_rep[1, 1, , 1]
  )
  lapply(picks, function(pick) {
    list(years = fitted$years, estimate = exp(pick(estimate)), log_se = pick(se))
  })
}

run_retro <- function(fitted, peels) {
  retro(fitted, peels, MakeADFun.silent = TRUE, retro.silent = TRUE)
}

rho_of <- function(fitted, peels) {
  fitted$peels <- peels
  rho <- mohns_rho(fitted)
  list(ssb = rho$SSB, fbar = rho$Fbar, recruitment = rho$naa[[1]])
}

with_data <- function(observed, fitted) {
  input <- fitted$input
  for (own in split(observed, observed$source)) {
    is_fleet <- startsWith(own$source[1], "fleet")
    number <- as.integer(sub("[a-z]+", "", own$source[1]))
    row <- match(own$year, fitted$years)
    total <- is.na(own$age)
    totals <- if (is_fleet) "agg_catch" else "agg_indices"
    ages <- if (is_fleet) "catch_paa" else "index_paa"
    input$data[[totals]][row[total], number] <- own$value[total]
    input$data[[ages]][cbind(number, row, own$age)[!total, ]] <- own$value[!total]
    input$data[[paste0("use_", ages)]][-row[!total], number] <- 0
  }
  input <- set_osa_obs(input)
  input$par <- fitted$parList
  input
}

run_refit <- function(input) {
  built <- TMB::MakeADFun(
    input$data, input$par,
    map = input$map, random = input$random, DLL = "wham", silent = TRUE
  )
  nlminb(built$par, built$fn, built$gr, control = list(eval.max = 1000, iter.max = 1000))$objective
}

run_osa <- function(fitted) {
  rows <- make_osa_residuals(fitted, osa.opts = list(parallel = FALSE))$osa
  data.frame(
    source = sub("_", "", rows$fleet),
    year = fitted$years[1] + rows$year - 1, age = rows$age, residual = rows$residual
  )
}
