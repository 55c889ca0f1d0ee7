"""The public functions: they take what users have, call the layers below, and wrap the result."""
