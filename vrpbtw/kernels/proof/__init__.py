"""Labelling and route listing for proofs. They compile only when `prove` is used."""
