"""Following equilibria and cycles over one parameter. `analysis/bifurcations.py` puts the parts together.

The curves of a map, over two parameters, have a follower of their own; `solvers/curve_follower.py` says why.
"""
