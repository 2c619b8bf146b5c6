# SAM's default model.
extends: ../../../sample_data/example/stock.yaml
fleets:
  catch: {at_age: {sd: all}}
