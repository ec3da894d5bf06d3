"""What every widget stands on: its controls, and the way its picture reaches the browser."""
