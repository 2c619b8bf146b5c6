name: saved by 0.1.0
replicates: 1
operating:
  sample: {config: stock.yaml}
estimation:
  same: {}
