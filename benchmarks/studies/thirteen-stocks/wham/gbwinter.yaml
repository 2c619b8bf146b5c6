extends: model-4.yaml
name: gbwinter
data: {asap3: ../../../../../shared/stocks/gbwinter/ASAP_GBWINTER_.dat}
fbar_ages: 4-6
surveys: # month 0 is as in the file
  NEFSC_Spring: {month: 0}
  DFO: {month: 0, selectivity: {form: by_age, by_age: {fixed: {1: 1}}}}
  NEFSC_Fall: {month: 0}
