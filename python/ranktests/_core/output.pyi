from typing import Any

from ..support.jobs import Job

__all__ = ["delimited_lines"]

def delimited_lines(columns: list[tuple[str, Any]], delimiter: int, job: Job) -> str: ...
