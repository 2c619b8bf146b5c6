# Writes processes.RData and fleets.RData: SAM's fits to the project's simulated sample stocks, with
# its less usual options. Run it in this folder: Rscript make_options.R
library(stockassessment)
set.seed(1)
years <- as.character(2007:2024)
read <- function(name) read.ices(file.path("../../../sample_data", stock, paste0(name, ".dat")))
table <- function(name) read(name)[years, ]
surveys <- function() lapply(read("survey"), function(x) structure(x[years, ], time = attr(x, "time")))

# Only numbers are kept, and none of SAM's or TMB's code.
fit_and_save <- function(data, conf, file) {
  fit <- sam.fit(data, conf, defpar(data, conf), newtonsteps = 0, silent = TRUE)
  print(fit$opt[c("objective", "message")])
  fit$obj <- list(env = list2env(list(map = fit$obj$env$map), parent = emptyenv()))
  fit$sdrep <- fit$sdrep[c("value", "sd")]
  fit <- structure(fit[c("sdrep", "pl", "data", "conf", "opt", "obj")],
    class = "sam", Version = attr(fit, "Version")
  )
  save(fit, file = file, compress = "xz")
}

# A drift that all ages share, a cohort effect and noise, with a gap of two years.
noise <- function(x, sd) {
  cohort <- rnorm(sum(dim(x)), sd = sd)[row(x) - col(x) + ncol(x)]
  drift <- apply(array(rnorm(length(x), sd = sd / 2), dim(x)), 2, cumsum)
  ifelse(row(x) %in% 8:9, NA, drift + cohort + rnorm(length(x), sd = sd))
}
noisy <- function(x) signif(x * exp(noise(x, 0.06)), 4)

stock <- "example"
catch <- table("cn")
total <- matrix(rowSums(catch * table("cw"))[5:6], dimnames = list(years[5:6], -1))
catch[5:6, ] <- NA
indices <- c(surveys(), list(total = structure(total, time = c(0, 0))))
indices$spring[3, 2] <- NA
indices$autumn[4, 3] <- NA
covariance <- function(year) {
  sd <- runif(7, 0.25, 0.5)
  round(outer(sd, sd) * runif(1, -0.3, 0.6)^abs(outer(1:7, 1:7, "-")), 5) * ifelse(year < 2010, NA, 1)
}
attr(indices$autumn, "cov") <- lapply(as.integer(years), covariance)
mature <- pmin(table("mo"), 0.98)
data <- setup.sam.data(
  surveys = indices, residual.fleets = catch,
  prop.mature = round(plogis(qlogis(mature) + noise(mature, 0.3)), 3),
  stock.mean.weight = noisy(table("sw")), catch.mean.weight = noisy(table("cw")),
  dis.mean.weight = table("dw"), land.mean.weight = table("lw"), prop.f = table("pf"),
  prop.m = table("pm"), natural.mortality = noisy(table("nm")), land.frac = table("lf")
)
conf <- defcon(data)
conf$keyBiomassTreat[4] <- 3
conf$keyLogFpar[4, ] <- conf$keyVarObs[4, ] <- -1
conf$fixVarToWeight <- c(0, 0, 1, 0)
conf$obsLikelihoodFlag[2] <- "ALN"
conf$obsCorStruct[2:3] <- "AR"
conf$keyCorObs[2, 1:5] <- 0
conf$keyCorObs[3, 1:6] <- 1
conf$keyXtraSd <- rbind(cbind(1, 2015:2020, 1, 0), cbind(1, 2015:2018, 2, 0), cbind(1, 2018:2024, 2, 1))
conf$initState <- 1
conf$stockWeightModel <- conf$matureModel <- conf$mortalityModel <- 1
conf$catchWeightModel <- 2
conf$keyStockWeightMean <- conf$keyCatchWeightMean[1, ] <- 0:7
conf$keyMatureMean <- conf$keyMortalityMean <- pmin(0:7, 4)
conf$keyStockWeightObsVar <- pmin(0:7, 1)
conf$keyCatchWeightObsVar[1, ] <- conf$keyMortalityObsVar[] <- 0
fit_and_save(data, conf, "processes.RData")

stock <- "fleets"
both <- function(name) list(table(paste0(name, "_seine")), table(paste0(name, "_trawl")))
ones <- table("sw") * 0 + 1
data <- setup.sam.data(
  surveys = surveys(), residual.fleets = both("cn"), prop.mature = table("mo"),
  stock.mean.weight = table("sw"), catch.mean.weight = both("cw"), dis.mean.weight = both("cw"),
  land.mean.weight = both("cw"), prop.f = list(0 * ones, round(ones * runif(length(ones), 0.6, 1), 2)),
  prop.m = table("pm"), natural.mortality = table("nm"), land.frac = list(ones, ones)
)
conf <- defcon(data)
conf$stockRecruitmentModelCode <- 1
fit_and_save(data, conf, "fleets.RData")
