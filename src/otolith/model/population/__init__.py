"""How a stock is born, dies, moves and ages."""
