"""In a checkout, `mfcore.app` is the folder `app` beside the core. A wheel has the folder here."""

from pathlib import Path

__path__ = [str(Path(__file__).resolve().parents[1] / "app")]
