"""From grids of cell values, whether of a file, a live sheet or a formula, to a model and its data."""
