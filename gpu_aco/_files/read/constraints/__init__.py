"""Turns a draft into a shop, with the constraints that its columns and its floor state."""
