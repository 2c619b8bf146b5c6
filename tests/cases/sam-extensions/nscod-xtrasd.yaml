# SAM's model_xtrasd.cfg for nscod.
extends: ../sam/nscod.yaml
name: nscod-xtrasd
fleets:
  catch:
    fishing: {deviations: {groups: last_two, sd: all}}
    at_age: {sd: all, scaling: [], extra_sd: [{years: 1993-2005}]}
surveys:
  IBTS_Q1_gam: {catchability: last_two, at_age: {sd: all}}
  IBTS_Q3_gam: {catchability: last_two, at_age: {sd: all}}
