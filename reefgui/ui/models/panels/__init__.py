"""The left side of the window: the model, its parameters and the start."""
