# Fits SAM and WHAM to the project's simulated stocks, and saves their numbers beside this file.
# Run it from the root of the checkout, with both R packages installed:
#   Rscript tests/peers/simulated/fit_peers.R

peer <- function(name) {
  own <- new.env()
  sys.source(file.path("benchmarks", "speed", paste0(name, ".R")), own)
  own
}

save_fit <- function(case, package, fitted, series) {
  answer <- list(
    source = paste(package, packageVersion(package), "fitted to data simulated by the project"),
    nll = as.numeric(fitted$opt$objective), n_fixed = length(fitted$opt$par), series = series
  )
  path <- file.path("tests", "peers", "simulated", paste0(case, ".json"))
  writeLines(jsonlite::toJSON(answer, auto_unbox = TRUE, digits = I(11)), path)
}

sam <- peer("sam")
read <- function(kind) read.ices(file.path("sample_data", "example", paste0(kind, ".dat")))
data <- setup.sam.data(
  surveys = read("survey"), residual.fleets = read("cn"), catch.mean.weight = read("cw"),
  land.frac = read("lf"), land.mean.weight = read("lw"), dis.mean.weight = read("dw"),
  stock.mean.weight = read("sw"), prop.mature = read("mo"), natural.mortality = read("nm"),
  prop.f = read("pf"), prop.m = read("pm")
)
plain <- defcon(data)
plain$fbarRange <- c(3, 6)
curve <- plain
curve$stockRecruitmentModelCode <- 1
curve$obsCorStruct[2] <- "AR"
curve$keyCorObs[2, is.na(curve$keyCorObs[2, ])] <- 0
for (case in c("sam", "sam-ricker-correlated")) {
  conf <- if (case == "sam") plain else curve
  fitted <- sam.fit(data, conf, defpar(data, conf), silent = TRUE)
  save_fit(case, "stockassessment", fitted, sam$series_of(fitted))
}

wham <- peer("wham")
asap <- read_asap3_dat(file.path("sample_data", "asap", "stock.dat"))
logistic <- list(model = rep("logistic", 3), initial_pars = rep(list(c(3, 1)), 3))
models <- list(
  "wham" = list(NAA_re = list(sigma = "rec+1", cor = "iid")),
  "wham-logistic-normal" = list(
    NAA_re = list(sigma = "rec", cor = "iid"), age_comp = "logistic-normal-miss0"
  )
)
for (case in names(models)) {
  common <- list(asap, recruit_model = 2, selectivity = logistic)
  input <- do.call(prepare_wham_input, c(common, models[[case]]))
  fitted <- fit_wham(input, do.retro = FALSE, do.osa = FALSE, do.brps = FALSE, MakeADFun.silent = TRUE)
  save_fit(case, "wham", fitted, wham$series_of(fitted))
}
