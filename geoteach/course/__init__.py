"""Running the course: exercises, the lesson folder, saving and exporting lessons."""
