"""The ASAP3 format: one file of data and settings."""
