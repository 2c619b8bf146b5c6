extends: model-4.yaml
name: ccgomyt
data: {asap3: ../../../../../shared/stocks/ccgomyt/ASAP_CCGOMYT_.dat}
fbar_ages: 4-5
surveys: # month 0 is as in the file
  NEFSC_Spring: {month: 0}
  NEFSC_Fall: {selectivity: {form: by_age, by_age: {fixed: {2-3: 1}}}}
  MADMF_Spring: {month: 0}
  MADMF_Fall: {selectivity: {form: by_age, by_age: {fixed: {1-3: 1}}}}
