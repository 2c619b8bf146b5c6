"""Fleets and surveys: fishing mortality, selectivity and catchability."""
