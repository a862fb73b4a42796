"""Least squares: a model's parameters and start from the yearly covers of one site."""
