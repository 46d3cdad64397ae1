"""Readers of named formats. Each returns nothing for text that is not in its format."""
