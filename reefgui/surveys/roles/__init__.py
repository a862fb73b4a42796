"""Gives each column exactly one role: the user first, then a known export, then small rules that propose."""
