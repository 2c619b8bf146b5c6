# SAM's model_sr69.cfg for nscod.
extends: ../sam/nscod.yaml
name: nscod-sr69
recruitment: {model: curve, curve: sigmoidal_beverton_holt}
