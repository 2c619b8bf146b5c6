# Example 2: the cold pool index and recruitment. Models 1 to 4 take the index as a random walk.
name: ex2-m1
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
    deviations: {over_years: random_walk}
    first_value: {}
    first_year: 1972
