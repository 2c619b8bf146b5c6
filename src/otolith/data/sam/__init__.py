"""SAM's own files."""
