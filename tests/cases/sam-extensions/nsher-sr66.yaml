# SAM's model_sr66.cfg for nsher.
extends: ../sam/nsher.yaml
name: nsher-sr66
recruitment: {model: curve, curve: shepherd}
