"""The default solver. docs/colony.md is its specification."""
