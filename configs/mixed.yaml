# Parts of different models together: SAM's random walk in F at age, a Dirichlet-multinomial survey,
# and recruitment that follows last year's temperature.
name: mixed
preset: wham
data:
  asap3: ../sample_data/asap/stock.dat
fbar_ages: 5-7
accept_warnings: [unused/fbar_ages, unused/selectivity] # these differ from the data file's
covariates:
  temperature: {file: ../sample_data/asap/temperature.csv, sd_column: temperature_sd}
recruitment:
  effects: {temperature: {lag: 1}}
fleets:
  fishery: {fishing: {model: at_age}}
surveys:
  autumn: {composition: {distribution: dirichlet_multinomial}}
