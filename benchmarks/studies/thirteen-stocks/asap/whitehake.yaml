extends: converted.yaml
name: whitehake
data: {asap3: ../../../../../shared/stocks/whitehake/ASAP_WHITEHAKE_.dat}
fbar_ages: 5-8
fleets:
  fleet1: {selectivity: {a50: {start: 1}}}
surveys:
  NEFSC_Spring: {selectivity: {a50: {start: 1.5}}}
  NEFSC_Fall: {selectivity: {a50: {start: 1.5}}}
