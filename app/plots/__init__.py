"""Bokeh building blocks that the views share."""
