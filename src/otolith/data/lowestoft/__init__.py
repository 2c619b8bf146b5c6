"""The Lowestoft (ICES) format: a file for each table, and a tuning file of surveys."""
