# WHAM's model: annual F times selectivity, totals with compositions, and process error in survival.
name: wham
preset: wham
data:
  asap3: ../sample_data/asap/stock.dat
fbar_ages: 5-7
accept_warnings: [unused/fbar_ages] # the data file names other ages
fleets:
  fishery:
    selectivity: {form: logistic, deviations: {over_years: ar1}, deviations_on: a50}
surveys:
  autumn: {composition: {distribution: dirichlet_multinomial}}
