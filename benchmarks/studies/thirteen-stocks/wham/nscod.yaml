extends: model-4.yaml
name: nscod
data: {asap3: ../../../../../shared/stocks/nscod-2017/ASAP_NScod_.dat}
fbar_ages: 2-4
surveys: # month 0 is as in the file
  IBTS_Q1_gam: {month: 0, selectivity: {form: by_age, by_age: {fixed: {5: 1}}}}
  IBTS_Q3_gam: {selectivity: {form: by_age, by_age: {fixed: {3: 1}}}}
