"""Sealing a study in a zip file, and checking one. docs/archives.md describes the format."""
