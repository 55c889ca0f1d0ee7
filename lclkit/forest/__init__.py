"""Forests as arrays, what users attach to them, and families to generate."""
