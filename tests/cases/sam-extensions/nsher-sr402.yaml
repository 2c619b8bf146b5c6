# SAM's model_sr402.cfg for nsher, with the parameters that its fit held.
extends: ../sam/nsher.yaml
name: nsher-sr402
recruitment:
  model: beverton_holt
  depensation: logistic
  depensation_ssb: 59874.1417152
  depensation_slope: 1.67017007902e-05
