extends: converted.yaml
name: snemawinter
data: {asap3: ../../../../../shared/stocks/snemawinter/ASAP_SNEMAwinter_.dat}
fbar_ages: 4-5
fleets:
  fleet1: {selectivity: {a50: {start: 1.5}}}
surveys:
  NEFSC_Spring: {selectivity: {a50: {start: 1}}}
  NEFSC_Fall: {selectivity: {a50: {start: 1}}}
  MADMF_Spring: {selectivity: {a50: {start: 1.5}}}
