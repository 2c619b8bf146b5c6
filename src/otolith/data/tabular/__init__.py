"""Tables with named columns, wide or tidy."""
