"""The machinery round the models: command line, notebook runner, book build and citations.

Everything here but the command line's entry point needs the ``book`` extra.
"""
