extends: converted.yaml
name: iceherring
data: {asap3: ../../../../../shared/stocks/iceherring/ASAP_ICEherring_.dat}
fbar_ages: 3-8
fleets:
  fleet1: {selectivity: {a50: {start: 2}}}
surveys:
  Acoustic: {month: 0, selectivity: {a50: {start: 1}}}
