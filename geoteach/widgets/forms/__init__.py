"""The fields in which a user names files and options."""
