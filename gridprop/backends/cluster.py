"""Whether this process belongs to a dask.distributed cluster, asked without importing it."""

import sys
from typing import Any


def active_client() -> Any:
    distributed = sys.modules.get("distributed")
    try:
        return distributed and distributed.default_client()
    except ValueError:
        return None


def on_cluster_worker() -> bool:
    worker = sys.modules.get("distributed.worker")
    try:
        return bool(worker and worker.get_worker())
    except ValueError:
        return False
