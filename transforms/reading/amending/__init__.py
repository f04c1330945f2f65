"""Applying users' amendments while a file is read."""
