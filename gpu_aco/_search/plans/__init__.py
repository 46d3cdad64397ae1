"""The search for plans, which serves the shops that the colony does not. See docs/plans.md."""
