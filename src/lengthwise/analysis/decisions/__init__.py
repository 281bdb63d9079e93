"""The answers to what a sidecar asks about the next step, from the fits behind page one."""
