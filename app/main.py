"""The entry point of `panel serve app`. It runs once for each visitor."""

from mfcore.app.shell.page import serve

serve()
