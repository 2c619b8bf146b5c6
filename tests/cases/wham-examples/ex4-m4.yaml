# Models 4 to 8 have a selectivity for each age.
name: ex4-m4
preset: wham
data: {asap3: ../../../../shared/stocks/wham-snemayt/ex1_SNEMAYT.dat}
fbar_ages: 5-6
bias_correction: {process: true, observation: true}
fleet_defaults: {composition: {distribution: logistic_normal}}
survey_defaults: {composition: {distribution: logistic_normal}}
fleets:
  fleet1: {selectivity: {form: by_age, by_age: {fixed: {4-6: 1}}}}
surveys:
  NEFSC_Spring: {selectivity: {form: by_age, by_age: {fixed: {4: 1}}}}
  NEFSC_Fall: {selectivity: {form: by_age, by_age: {fixed: {3-6: 1}}}}
