# SAM's model_sr201.cfg for nsher, with the parameters that its fit held.
extends: ../sam/nsher.yaml
name: nsher-sr201
recruitment: {model: ricker, depensation: hyperbolic, depensation_ssb: 22026.4657948}
