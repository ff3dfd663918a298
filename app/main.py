"""The entry point of `panel serve app`. It runs once for each visitor."""

from .shell.page import serve

serve()
