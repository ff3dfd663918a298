"""Readers that take a file's bytes."""

from mfcore.files.formats import parse_file
from mfcore.files.reading import Source
from mfcore.scenario import scenario_of


def parse_sites(data, name):
    return parse_file(Source(name, data), "sites")


def parse_edges(data, name):
    return parse_file(Source(name, data), "edges")


def parse_scenario(data, name, **settings):
    return scenario_of(parse_file(Source(name, data, **settings), "scenario"))
