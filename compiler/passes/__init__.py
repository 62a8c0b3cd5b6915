"""Passes: plain functions from one stage to the next."""
