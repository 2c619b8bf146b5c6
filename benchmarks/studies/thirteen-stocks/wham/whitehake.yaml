extends: model-4.yaml
name: whitehake
data: {asap3: ../../../../../shared/stocks/whitehake/ASAP_WHITEHAKE_.dat}
fbar_ages: 5-8
surveys:
  NEFSC_Spring: {selectivity: {form: by_age, by_age: {fixed: {4: 1}}}}
  NEFSC_Fall: {selectivity: {form: by_age, by_age: {fixed: {3: 1}}}}
