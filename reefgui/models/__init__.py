"""Model files, their expressions and derivatives, and the code generated from them."""
