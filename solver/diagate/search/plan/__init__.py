"""Which method runs when. To add one, write its file and its record in catalogue.py."""
