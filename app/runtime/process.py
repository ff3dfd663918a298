"""Settings of the server's whole process, which keep it quick for everyone. They are made once."""

import sys
from functools import cache

from bokeh.settings import settings
from threadpoolctl import threadpool_limits

from ..repairs import messages, references


@cache
def tune() -> None:
    # BLAS threads spin while they wait for a core. Beside a browser or other visitors, that makes
    # a small product a hundred times slower.
    threadpool_limits(1, "blas")
    # Each time the event loop touches a socket, it waits this long for a busy worker to give way.
    sys.setswitchinterval(0.0005)
    messages.mend()
    references.skip_unset_properties()
    # Bokeh would check each visitor's page for mistakes in its layout, though it is the same page.
    settings.perform_document_validation = False
