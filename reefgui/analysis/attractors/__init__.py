"""The one judge of where a run ends, without noise."""
