extends: model-4.yaml
name: gbhaddock
data: {asap3: ../../../../../shared/stocks/gbhaddock/ASAP_GBhaddock_.dat}
fbar_ages: 5-7
surveys: # month 0 is as in the file
  NEFSC_Spring: {month: 0, ages: 1-9}
  NEFSC_Fall: {month: 0, ages: 1-9}
  DFO: {month: 0, ages: 1-9}
