"""One module per command, found by its presence here.

Each has `ORDER`, its place in --help, and `register(subparsers)`, which adds its parser and sets `run(args) -> int`
as a default. Heavy imports go inside `run`.
"""
