# SAM's model_sr67.cfg for nsher, with the parameters that its fit held.
extends: ../sam/nsher.yaml
name: nsher-sr67
recruitment: {model: curve, curve: deriso, gamma: 1.6487212707}
