"""What a job is, and what its results depend on."""

from jc5a.bench.jobs.fingerprint import SourceTracer, digest, file_digest, named_files
from jc5a.bench.jobs.job import Job
from jc5a.bench.jobs.targets import TARGET, is_built_in

__all__ = ["TARGET", "Job", "SourceTracer", "digest", "file_digest", "is_built_in", "named_files"]
