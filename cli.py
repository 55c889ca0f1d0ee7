"""Run lclkit from a checkout: `python cli.py solve mis examples/small.edgelist`."""

from lclkit.commands import main

if __name__ == "__main__":
    main()
