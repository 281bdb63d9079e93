"""A fork server, which spares each job of a local run from importing NumPy, SciPy and matplotlib again.

A rule's command is `client.py`. It hands the job to the server if the run has one, and otherwise (on a
cluster, for instance) runs the job itself. Either way a job is a new process, with the same results.
"""
