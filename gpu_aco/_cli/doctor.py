"""`gpu-aco doctor`."""

import click

from gpu_aco._cli.layout import table


@click.command()
@click.option("--device", default=0, type=click.IntRange(0), help="Which GPU to check.")
@click.option("--benchmark", is_flag=True, help="Also compare the GPU with the CPU.")
def doctor(device: int, benchmark: bool) -> int:
    """Check the GPU set-up and say how to mend it. Exits 1 if there is a GPU that fails."""
    from gpu_aco._cli import diagnosis

    fence = "```\n" if benchmark else ""  # so that the block keeps its layout in a report
    click.echo(fence + table(diagnosis.describe_machine()))
    rows, healthy = diagnosis.check_device(device, benchmark)
    click.echo(f"{table(rows)}\n{fence}", nl=False)
    return 0 if healthy else 1
