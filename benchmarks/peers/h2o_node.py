"""One H2O node on loopback."""

import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def h2o_node(scratch: Path) -> Iterator[None]:
    """Connects the package to a new node. The path is that of a file that it may write."""
    # H2O reports its use to its maker unless it is told not to.
    os.environ["DO_NOT_TRACK"] = "1"
    import h2o
    from h2o.backend import H2OLocalServer

    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    # With a file that lists only itself, the node looks for no others.
    scratch.write_text(f"127.0.0.1:{port}\n")
    with H2OLocalServer.start(
        port=port,
        max_mem_size=6 << 30,
        enable_assertions=False,
        bind_to_localhost=True,
        verbose=False,
        jvm_custom_args=[f"-Dai.h2o.flatfile={scratch}"],
    ) as server:
        h2o.connect(server=server, verbose=False)
        h2o.no_progress()
        yield
        h2o.connection().close()
