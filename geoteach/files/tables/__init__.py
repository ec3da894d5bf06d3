"""Tables of observations, pointings and points, in CSV files and workbooks."""
