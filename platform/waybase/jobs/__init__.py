"""Loads, builds, runs and matrices that workers do, at once or on a schedule.

A job is a row, and so is each step that is left of it (`transitions`). Each attempt at a step is one task of
procrastinate's (`tasks`), which one of the `workers` takes. The transaction that stores a step's work also deletes the
step, and commits only if its attempt is still the current one (`attempt`). `actions` holds the steps of each job.
"""
