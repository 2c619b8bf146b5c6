"""The engine's inner loops as machine code. The loops are the same for every model."""
