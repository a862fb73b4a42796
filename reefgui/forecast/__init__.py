"""The outlook: yearly covers in, and what later surveys are likely to find out."""
