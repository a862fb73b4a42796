"""Plots are lists of marks, from which the picture, the legend and the data table all follow."""
