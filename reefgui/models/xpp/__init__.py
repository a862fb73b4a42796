"""XPPAUT's .ode files: translating them into model files, and writing models as such files."""
