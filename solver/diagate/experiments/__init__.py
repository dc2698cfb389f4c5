"""A gate or a memory among rounds of syndrome extraction, with noise."""
