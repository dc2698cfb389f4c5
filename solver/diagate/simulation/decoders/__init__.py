"""Decoders, each with the interface of a sinter decoder, and the choice among them."""
