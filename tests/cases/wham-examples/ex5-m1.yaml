# Example 5: natural mortality, and the Gulf Stream index.
name: ex5-m1
preset: wham
data: {asap3: ../../../../shared/stocks/wham-snemayt/ex2_SNEMAYT.dat}
fbar_ages: 5-6
fleet_defaults: {composition: {distribution: logistic_normal, zeros: pooled}}
survey_defaults: {composition: {distribution: logistic_normal, zeros: pooled}}
surveys:
  index4: {selectivity: {a50: 1.5, width: 0.1}}
  index5: {selectivity: {a50: 1.5, width: 0.1}}
covariates:
  GSI: {file: ../../../../shared/stocks/wham-snemayt/GSI.csv}
