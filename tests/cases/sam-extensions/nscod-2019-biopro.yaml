# SAM's model_biopro.cfg for nscod-2019.
extends: nscod-2019-swcwmo.yaml
name: nscod-2019-biopro
biology: {natural_mortality: {model: process}}
fleets: {catch: {at_age: {scaling: []}}}
advice:
  projection: {fishing_deviations: false, landings_as: own_weight}
