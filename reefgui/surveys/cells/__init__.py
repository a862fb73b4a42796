"""From a file to a table of cells with one row of headings. Nothing here decides what a column means."""
