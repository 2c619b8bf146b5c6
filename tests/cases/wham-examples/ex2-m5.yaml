# Models 5 to 7 take the cold pool index as AR1. Example 3 projects from this one.
name: ex2-m5
preset: wham
data: {asap3: ../../../../shared/stocks/wham-snemayt/ex2_SNEMAYT.dat}
fbar_ages: 5-6
fleet_defaults: {composition: {distribution: logistic_normal, zeros: pooled}}
survey_defaults: {composition: {distribution: logistic_normal, zeros: pooled}}
surveys:
  index4: {selectivity: {a50: 1.5, width: 0.1}}
  index5: {selectivity: {a50: 1.5, width: 0.1}}
bias_correction: {process: true, observation: true}
covariates:
  CPI:
    file: ../../../../shared/stocks/wham-snemayt/CPI.csv
    sd_column: CPI_sigma
recruitment: {model: beverton_holt, effects: {CPI: {lag: 1, acts_as: limiting}}}
