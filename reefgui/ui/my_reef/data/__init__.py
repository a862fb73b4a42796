"""The Data page, on which the record is looked into and corrected."""
