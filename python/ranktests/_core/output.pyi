from typing import Any

from ..support.jobs import Job

__all__ = ["write_tsv"]

def write_tsv(columns: list[Any], kinds: str, job: Job) -> str: ...
