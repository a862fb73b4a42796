"""The lessons panel, and the worksheets."""
