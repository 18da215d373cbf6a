"""What a job is, and what its results depend on."""

from jc5a.bench.run.jobs.fingerprint import (
    NUMERICAL,
    OUR_CODE,
    Inputs,
    code_digest,
    digest,
    file_digest,
    named_files,
)
from jc5a.bench.run.jobs.job import Job, compiling_mark
from jc5a.bench.run.jobs.python_objects import LiveAlgorithm, capture
from jc5a.bench.run.jobs.targets import current_name, is_built_in, named_classes

__all__ = [
    "NUMERICAL",
    "OUR_CODE",
    "Inputs",
    "Job",
    "LiveAlgorithm",
    "capture",
    "code_digest",
    "compiling_mark",
    "current_name",
    "digest",
    "file_digest",
    "is_built_in",
    "named_classes",
    "named_files",
]
