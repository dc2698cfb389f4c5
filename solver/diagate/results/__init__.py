"""What the library returns, and how it prints."""
