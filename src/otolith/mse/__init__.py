"""Management strategy evaluation: a simulated stock is observed, assessed and fished."""
