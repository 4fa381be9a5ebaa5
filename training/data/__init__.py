"""Training examples for each network."""
