"""Targets that other programs wrote: a reader for each format, and `formats` to tell them apart."""
