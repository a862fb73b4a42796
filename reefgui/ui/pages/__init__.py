"""What every page is built from: its declaration, its settings and its base classes."""
