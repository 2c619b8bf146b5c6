extends: converted.yaml
name: pollock
data: {asap3: ../../../../../shared/stocks/pollock/ASAP_POLLOCK_.dat}
fbar_ages: 5-7
fleets:
  fleet1: {selectivity: {a50: {start: 2}}}
surveys:
  NEFSC_Spring: {selectivity: {a50: {start: 2.5}}}
  NEFSC_Fall: {selectivity: {a50: {start: 2}}}
