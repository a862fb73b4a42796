"""Challenges: managing a reef through years that the player cannot foresee."""
