"""Stochastic reference points: the method of EqSim, and the ICES steps that use it."""
