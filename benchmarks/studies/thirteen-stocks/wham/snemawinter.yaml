extends: model-4.yaml
name: snemawinter
data: {asap3: ../../../../../shared/stocks/snemawinter/ASAP_SNEMAwinter_.dat}
fbar_ages: 4-5
surveys:
  NEFSC_Fall: {selectivity: {form: by_age, by_age: {fixed: {4: 1}}}}
