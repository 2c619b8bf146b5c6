extends: model-4.yaml
name: gomcod
data: {asap3: ../../../../../shared/stocks/gomcod/ASAP_GOMCOD_.dat}
fbar_ages: 5-9
surveys:
  NEFSC_Spring: {selectivity: {form: by_age, by_age: {fixed: {7: 1}}}}
  NEFSC_Fall: {selectivity: {form: by_age, by_age: {fixed: {3-5: 1}}}}
  MADMF_Spring: {selectivity: {form: by_age, by_age: {fixed: {1: 1}}}}
