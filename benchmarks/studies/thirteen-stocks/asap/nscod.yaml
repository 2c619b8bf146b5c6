extends: converted.yaml
name: nscod
data: {asap3: ../../../../../shared/stocks/nscod-2017/ASAP_NScod_.dat}
fbar_ages: 2-4
fleets:
  fleet1: {selectivity: {a50: {start: 1}}}
surveys:
  IBTS_Q1_gam: {month: 0, selectivity: {a50: {start: 1}}}
  IBTS_Q3_gam: {selectivity: {a50: {start: 0.5}}}
