"""Findings as sentences, tables and figures' data, for the window, the commands and the reports."""
