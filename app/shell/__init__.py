"""The template, the navigation and the stage."""
