"""The complete search for S gates and a matching of CZs: tables of images, pruned by probing."""
