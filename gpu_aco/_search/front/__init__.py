"""The search for the plans that no other beats on both of two objectives. See docs/front.md."""
