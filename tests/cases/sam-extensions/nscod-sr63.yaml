# SAM's model_sr63.cfg for nscod, with the parameters that its fit held.
extends: ../sam/nscod.yaml
name: nscod-sr63
recruitment: {model: curve, curve: bent_hyperbola, gamma: 59874.1417152}
