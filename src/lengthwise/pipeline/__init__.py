"""Everything between the folders of a project and the statistics. docs/workflow.md gives the picture.

Paths are relative to the project's folder, which is the working directory.
"""
