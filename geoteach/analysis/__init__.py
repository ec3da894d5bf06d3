"""The whole check of a survey, and its verdict, JSON, tables and page."""
