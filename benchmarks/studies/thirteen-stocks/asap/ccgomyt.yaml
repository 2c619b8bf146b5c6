extends: converted.yaml
name: ccgomyt
data: {asap3: ../../../../../shared/stocks/ccgomyt/ASAP_CCGOMYT_.dat}
fbar_ages: 4-5
fleets:
  fleet1: {selectivity: {a50: {start: 1}}}
surveys:
  NEFSC_Spring: {month: 0, selectivity: {a50: {start: 1}}}
  NEFSC_Fall: {selectivity: {a50: {start: 1}}}
  MADMF_Spring: {month: 0, selectivity: {a50: {start: 1}}}
  MADMF_Fall: {selectivity: {a50: {start: 1}}}
