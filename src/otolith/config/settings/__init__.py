"""The keys of a config, as one class for each block."""
