# The fit of nscod, with the other options of SAM's forecast. Those that hold for a whole
# projection are set for each scenario in tests/advice/test_sam_forecasts.py.
extends: ../sam/nscod.yaml
name: nscod-forecast
advice:
  projection:
    landings_as: own_weight
    f_weights: [0, 0.1, 0.4, 0.3, 0.2, 0]
    scenarios:
      status_quo: null
      fixed_f: null
      catch_constraint: null
      split: [{last_f: 1}, {fbar: 0.3}]
      weighted_f: [{last_f: 1}, {weighted_f: 0.25}]
      landings: [{last_f: 1}, {landings: 35000}]
      next_ssb: [{last_f: 1}, {ssb: 200000}, {previous_f: 1}]
