"""The hand-out, by a name that a worker process can import."""

from ..cli.handout import handout

__all__ = ["handout"]
