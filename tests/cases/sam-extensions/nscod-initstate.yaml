# SAM's model_initstate.cfg for nscod.
extends: ../sam/nscod.yaml
name: nscod-initstate
initial_numbers: {expected: each}
fleets: {catch: {fishing: {expected_start: each}}}
