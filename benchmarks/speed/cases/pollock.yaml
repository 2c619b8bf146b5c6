# Pollock, under the same model as white hake.
extends: whitehake.yaml
name: pollock
data: {asap3: ../../../../shared/stocks/pollock/ASAP_POLLOCK_.dat}
fbar_ages: 5-7
