"""Following equilibria and cycles over one parameter. `analysis/bifurcations.py` puts the parts together."""
