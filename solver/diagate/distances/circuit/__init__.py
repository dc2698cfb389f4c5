"""The circuit distance: the fewest faults in a whole experiment that flip an observable and no detector."""
