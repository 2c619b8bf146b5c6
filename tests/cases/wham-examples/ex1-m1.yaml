# Example 1: random recruitment, and then survival errors and logistic-normal compositions.
name: ex1-m1
preset: wham
data: {asap3: ../../../../shared/stocks/wham-snemayt/ex1_SNEMAYT.dat}
fbar_ages: 5-6
bias_correction: {process: true, observation: true}
fleets:
  fleet1: {selectivity: {form: by_age, by_age: {fixed: {4-5: 1}}}}
surveys:
  NEFSC_Spring: {selectivity: {form: by_age, by_age: {fixed: {4: 1}}}}
  NEFSC_Fall: {selectivity: {form: by_age, by_age: {fixed: {2-4: 1}}}}
survival: {deviations: null}
