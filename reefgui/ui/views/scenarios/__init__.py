"""What-if timelines, compared."""
