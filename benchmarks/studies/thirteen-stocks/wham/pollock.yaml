extends: model-4.yaml
name: pollock
data: {asap3: ../../../../../shared/stocks/pollock/ASAP_POLLOCK_.dat}
fbar_ages: 5-7
surveys:
  NEFSC_Spring: {selectivity: {form: by_age, by_age: {fixed: {9: 1}}}}
  NEFSC_Fall: {selectivity: {form: by_age, by_age: {fixed: {9: 1}}}}
