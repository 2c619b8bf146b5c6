extends: converted.yaml
name: gbhaddock
data: {asap3: ../../../../../shared/stocks/gbhaddock/ASAP_GBhaddock_.dat}
fbar_ages: 5-7
fleets:
  fleet1: {selectivity: {a50: {start: 1.5}}}
surveys:
  NEFSC_Spring: {month: 0, selectivity: {a50: {start: 1.5}}}
  NEFSC_Fall: {month: 0, selectivity: {a50: {start: 1.5}}}
  DFO: {month: 0, selectivity: {a50: {start: 1.5}}}
