extends: model-4.yaml
name: iceherring
data: {asap3: ../../../../../shared/stocks/iceherring/ASAP_ICEherring_.dat}
fbar_ages: 3-8
surveys: # month 0 is as in the file
  Acoustic: {month: 0, ages: 1-8, selectivity: {form: by_age, by_age: {fixed: {5-8: 1}}}}
