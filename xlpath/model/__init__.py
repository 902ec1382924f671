"""What a model and its data are, and what makes them valid. No input or output."""
