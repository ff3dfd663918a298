"""The keys that describe a model, and the rules between them."""

from .scenario import KEYS, Scenario, key, snapshot

__all__ = ["KEYS", "Scenario", "key", "snapshot"]
