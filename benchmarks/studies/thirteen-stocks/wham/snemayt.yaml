extends: model-4.yaml
name: snemayt
data: {asap3: ../../../../../shared/stocks/snemayt/ASAP_SNEMAYT_.dat}
fbar_ages: 4-5
fleets:
  fleet1: {selectivity: {form: by_age, by_age: {fixed: {5: 1}}}}
surveys:
  NEFSC_Spring: {selectivity: {form: by_age, by_age: {fixed: {4: 1}}}}
  NEFSC_Fall: {selectivity: {form: by_age, by_age: {fixed: {2: 1}}}}
