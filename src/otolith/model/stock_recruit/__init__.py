"""Stock-recruit curves. A new one is a new class in any file of this folder."""
