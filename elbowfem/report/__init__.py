"""Tables, plots, pictures and HTML, drawn from saved results. No engineering arithmetic."""
