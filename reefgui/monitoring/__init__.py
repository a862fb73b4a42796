"""A programme's record of surveys, and what it shows: grades, change and trends. It knows no model."""
