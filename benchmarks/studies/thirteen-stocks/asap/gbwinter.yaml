extends: converted.yaml
name: gbwinter
data: {asap3: ../../../../../shared/stocks/gbwinter/ASAP_GBWINTER_.dat}
fbar_ages: 4-6
fleets:
  fleet1: {selectivity: {a50: {start: 1.5}}}
surveys:
  NEFSC_Spring: {month: 0, selectivity: {a50: {start: 1.5}}}
  DFO: {month: 0, selectivity: {a50: {start: 2}}}
  NEFSC_Fall: {month: 0, selectivity: {a50: {start: 1.5}}}
