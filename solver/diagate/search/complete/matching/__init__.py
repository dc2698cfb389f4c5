"""The complete search for S gates and a matching of CZs: domains of images, pruned by probing."""
