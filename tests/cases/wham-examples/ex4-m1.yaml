# Example 4: deviations in selectivity. Models 1 to 3 have logistic curves.
name: ex4-m1
preset: wham
data: {asap3: ../../../../shared/stocks/wham-snemayt/ex1_SNEMAYT.dat}
fbar_ages: 5-6
bias_correction: {process: true, observation: true}
fleet_defaults: {composition: {distribution: logistic_normal}}
survey_defaults: {composition: {distribution: logistic_normal}}
fleets:
  fleet1: {selectivity: {form: logistic}}
