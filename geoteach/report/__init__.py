"""An analysis as a verdict, as data, and as an HTML page."""
