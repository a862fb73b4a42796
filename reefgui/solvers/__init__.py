"""Kernels on plain arrays, and the drivers that run a model on them."""
