"""The search for a short round that keeps the distance."""
