"""The place Models: a page for each question that can be asked of the open model."""
