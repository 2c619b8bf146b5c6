"""The whole model of an ASAP3 file, objective function included, in general keys."""
