extends: converted.yaml
name: plaice
data: {asap3: ../../../../../shared/stocks/plaice/ASAP_PLAICE_.dat}
fbar_ages: 6-9
initial_numbers: {numbers: {fixed: {10: 2186.11, 11: 3550.661}}}
fleets:
  fleet1: {ages: 1-11, fitted_ages: 1-9, selectivity: {a50: {start: 2.5}}}
surveys:
  NEFSC_Spring: {month: 0, selectivity: {a50: {start: 2}}}
  NEFSC_Fall: {month: 0, selectivity: {a50: {start: 1.5}}}
  MADMF_Spring: {month: 0, selectivity: {a50: {start: 1}}}
  MADMF_Fall: {month: 0, selectivity: {a50: {start: 0.5}}}
