extends: model-4.yaml
name: plaice
data: {asap3: ../../../../../shared/stocks/plaice/ASAP_PLAICE_.dat}
fbar_ages: 6-9
fleets: # there is catch beyond the range in the file
  fleet1: {ages: 1-11}
surveys: # month 0 is as in the file
  NEFSC_Spring: {month: 0, selectivity: {form: by_age, by_age: {fixed: {4: 1}}}}
  NEFSC_Fall: {month: 0, selectivity: {form: by_age, by_age: {fixed: {5: 1}}}}
  MADMF_Spring: {month: 0, selectivity: {form: by_age, by_age: {fixed: {3: 1}}}}
  MADMF_Fall: {month: 0, selectivity: {form: by_age, by_age: {fixed: {3: 1}}}}
