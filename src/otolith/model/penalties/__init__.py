"""Penalties: weighted terms of the objective that draw estimates towards expected values."""
