"""The open document and what is stored or made from it. No Qt."""
