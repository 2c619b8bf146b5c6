# The files of this folder were written by otolith 0.1.0 and must never change: every later release
# has to take them up. The data are twelve years of the simulated sample stock.
name: saved by 0.1.0
preset: sam
data:
  csv: stock.csv
  units: {numbers: thousands, biomass: t}
fbar_ages: 3-6
survival:
  deviations: {sd: 0.1}
fleets:
  catch:
    at_age: {sd: [2+]}
    edits: [{years: 2020, ages: 1, drop: true}]
diagnostics:
  retro: {peels: 2}
advice:
  average_years: {last: 3}
  biology: {maturity: [0, 0.1, 0.5, 0.9, 1, 1, 1, 1]}
  fleets:
    catch: {landed_fraction: [0.2, 0.6, 0.9, 1, 1, 1, 1, 1]}
  reference_points:
    agreed: {fmsy: 0.22, blim: 180000, bpa: 250000, msy_btrigger: 260000}
  projection:
    scenarios:
      plan: [{last_f: 1}, {rule: {fbar: 0.25, trigger: 200000}}]
  ices:
    intermediate: {catch: 30000}
    tac: 30000
