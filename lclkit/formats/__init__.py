"""Readers and writers. docs/formats.md has the rules.

A table of any format becomes a `Sheet`; `edge_list`, `marks` and `labelings` give its columns
their meaning. `forests.READERS` is where a new format for forests is added.
"""
