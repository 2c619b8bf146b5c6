# Writes model.RData: SAM's fit to the project's simulated sample stock, with weights, known
# variances, and held, tied and bounded parameters. Run it in this folder: Rscript make_fit.R
library(stockassessment)
set.seed(1)
read <- function(name) read.ices(file.path("../../../sample_data/example", paste0(name, ".dat")))
years <- as.character(2005:2024)
table <- function(name) read(name)[years, ]
surveys <- lapply(read("survey"), function(x) structure(x[years, ], time = attr(x, "time")))
catch <- table("cn")
attr(catch, "weight") <- array(round(runif(length(catch), 0.5, 2), 2), dim(catch))
attr(surveys$autumn, "weight") <- ifelse(row(surveys$autumn) <= 5, 0.3, NA)
data <- setup.sam.data(
  surveys = surveys, residual.fleets = catch, prop.mature = table("mo"),
  stock.mean.weight = table("sw"), catch.mean.weight = table("cw"), dis.mean.weight = table("dw"),
  land.mean.weight = table("lw"), prop.f = table("pf"), prop.m = table("pm"),
  natural.mortality = table("nm"), land.frac = table("lf")
)
conf <- defcon(data)
conf$fbarRange <- c(3, 6)
conf$fixVarToWeight <- c(0, 0, 1)
conf$stockRecruitmentModelCode <- 3
conf$constRecBreaks <- 2014
start <- defpar(data, conf)
start$logSdLogN[2] <- log(0.1)
map <- list(logSdLogN = factor(c(1, NA)), logSdLogObs = factor(c(1, 2, 2)))
start$itrans_rho <- 0.1
fit <- sam.fit(data, conf, start, map = map, upper = list(itrans_rho = 0.2), newtonsteps = 0, silent = TRUE)
print(fit$opt[c("objective", "par")])
# Only numbers are kept, and none of SAM's or TMB's code.
fit$obj <- list(env = list2env(list(map = fit$obj$env$map), parent = emptyenv()))
fit$sdrep <- fit$sdrep[c("value", "sd")]
fit <- structure(fit[c("sdrep", "pl", "rep", "data", "conf", "opt", "obj", "low", "hig")],
  class = "sam", Version = attr(fit, "Version")
)
fit$rep <- fit$rep["predObs"]
save(fit, file = "model.RData", compress = "xz")
