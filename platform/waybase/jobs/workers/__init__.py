"""The processes that do jobs.

A `worker` takes a task and its `supervisor` hands the step to a `child` process. Once a second every worker also does
the `maintenance`: it fires schedules and replaces the attempts of lost workers, which `claims` helps to notice.
"""
