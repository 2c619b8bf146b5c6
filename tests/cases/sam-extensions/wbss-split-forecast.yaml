# The fit of wbss-split, with SAM's forecast and targets by fleet.
extends: ../sam/wbss-split.yaml
name: wbss-split-forecast
advice:
  projection:
    years: 1
    selectivity_years: {last: 1}
    recruitment: {model: resampled, years: {last: 10}}
    mortality_of: year_reached
    scenarios:
      common_factor: {fbar: 0.25}
      keep_catch: {catch: 40000, by_fleet: {A: {catch: 1000}, C: {share: 0.4}}}
      keep_f: {fbar: 0.25, by_fleet: {A: {catch: 1000}, C: {share: 0.4}}}
