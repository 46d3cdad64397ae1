"""Many instances, over processes or a cluster, into a folder that survives any crash."""

from gpu_aco._batch.driver import BatchResult, batch

__all__ = ["BatchResult", "batch"]
