"""The entry point of `panel serve app`. It runs once for each visitor."""

from .page import serve

serve()
