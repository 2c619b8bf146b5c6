# SAM's model_sr64.cfg for nsher.
extends: ../sam/nsher.yaml
name: nsher-sr64
recruitment: {model: curve, curve: power}
