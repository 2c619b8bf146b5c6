"""Parameters, processes and smooths, and where they sit in the vectors of the engine."""
