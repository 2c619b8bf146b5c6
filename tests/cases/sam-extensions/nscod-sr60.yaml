# SAM's model_sr60.cfg for nscod, with the parameters that its fit held.
extends: ../sam/nscod.yaml
name: nscod-sr60
recruitment: {model: curve, curve: logistic_hockey_stick, gamma: 0.0497870683679}
