"""The `gpu-aco` command."""
