extends: converted.yaml
name: gomhaddock
data: {asap3: ../../../../../shared/stocks/gomhaddock/ASAP_GOMhaddock_.dat}
fbar_ages: 5-7
fleets:
  fleet1: {selectivity: {a50: {start: 1.5}}}
surveys:
  NEFSC_Spring: {selectivity: {a50: {start: 1}}}
  NEFSC_Fall: {selectivity: {a50: {start: 1.5}}}
