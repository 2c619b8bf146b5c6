extends: converted.yaml
name: snemayt
data: {asap3: ../../../../../shared/stocks/snemayt/ASAP_SNEMAYT_.dat}
fbar_ages: 4-5
fleets:
  fleet1: {selectivity: {a50: {start: 1}}}
surveys:
  NEFSC_Spring: {selectivity: {a50: {start: 1.5}}}
  NEFSC_Fall: {selectivity: {a50: {start: 1}}}
