"""Reading instances and schedules, and writing results."""
