# Example 6: process error in numbers at age. From model 8 on, a covariate limits recruitment.
name: ex6-m2
preset: wham
data: {asap3: ../../../../shared/stocks/wham-snemayt/ex1_SNEMAYT.dat}
fbar_ages: 5-6
fleet_defaults: {composition: {distribution: logistic_normal}}
survey_defaults: {composition: {distribution: logistic_normal}}
fleets:
  fleet1: {selectivity: {form: by_age, by_age: {fixed: {4-6: 1}}}}
surveys:
  NEFSC_Spring: {selectivity: {form: by_age, by_age: {fixed: {4: 1}}}}
  NEFSC_Fall: {selectivity: {form: by_age, by_age: {fixed: {3-6: 1}}}}
covariates:
  GSI: {file: ../../../../shared/stocks/wham-snemayt/GSI.csv}
recruitment: {model: beverton_holt}
survival: {deviations: null}
