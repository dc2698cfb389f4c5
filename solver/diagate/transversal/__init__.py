"""The polynomial algorithms of the paper: 1 to 5, and 7."""
