"""The report's parts for what the sidecar asks: other lives, a requirement, a forecast, a replacement age."""
