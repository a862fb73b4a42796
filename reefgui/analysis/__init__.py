"""Questions asked of a model: runs, equilibria, stability and more."""
