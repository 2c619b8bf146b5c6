extends: model-4.yaml
name: gomhaddock
data: {asap3: ../../../../../shared/stocks/gomhaddock/ASAP_GOMhaddock_.dat}
fbar_ages: 5-7
surveys:
  NEFSC_Spring: {selectivity: {form: by_age, by_age: {fixed: {3: 1, 8: 1}}}}
  NEFSC_Fall: {selectivity: {form: by_age, by_age: {fixed: {3: 1, 8: 1}}}}
