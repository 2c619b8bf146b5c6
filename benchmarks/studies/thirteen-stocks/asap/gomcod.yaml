extends: converted.yaml
name: gomcod
data: {asap3: ../../../../../shared/stocks/gomcod/ASAP_GOMCOD_.dat}
fbar_ages: 5-9
fleets:
  fleet1: {selectivity: {a50: {start: 1.5}}}
surveys:
  NEFSC_Spring: {selectivity: {a50: {start: 1.5}}}
  NEFSC_Fall: {selectivity: {a50: {start: 1}}}
  MADMF_Spring: {selectivity: {a50: {start: 0.5}}}
