"""Draws from the posterior of parameters and states. Start at `run.py`."""
