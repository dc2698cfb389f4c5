"""What every search shares: the task, its cells, and the circuits that cells hold. Nothing here settles it."""
