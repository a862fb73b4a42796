"""The lessons panel, the worksheets, and how a room answered."""
