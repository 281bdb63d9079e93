"""What to do next: forecasts, requirements and replacement ages, as quantities of fitted laws."""
