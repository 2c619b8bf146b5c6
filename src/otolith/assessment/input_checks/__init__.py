"""Warnings: input that can be fitted, but is more likely to be a slip than what was meant."""
