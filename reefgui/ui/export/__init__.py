"""Figures, tables and the report, drawn for print from the same marks as the screen."""
