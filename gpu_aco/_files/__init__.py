"""Reading instances and schedules, and writing results."""

from gpu_aco._files.destination import check_output, write_atomically
from gpu_aco._files.orders import read_order
from gpu_aco._files.sources import read, read_all
from gpu_aco._files.writers import write, write_instance, write_result

__all__ = [
    "check_output",
    "read",
    "read_all",
    "read_order",
    "write",
    "write_atomically",
    "write_instance",
    "write_result",
]
