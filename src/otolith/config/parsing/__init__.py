"""From YAML text and `--set` to checked settings, with the line of every value."""
