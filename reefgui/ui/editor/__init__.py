"""The model editor: a form and the file's text, which are two views of one draft."""
