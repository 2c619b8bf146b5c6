# SAM's model_sr68.cfg for nscod.
extends: ../sam/nscod.yaml
name: nscod-sr68
recruitment: {model: curve, curve: saila_lorda}
