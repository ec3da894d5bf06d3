collect_ignore = ["0.2.0"]  # its lessons are run by tests of their own, not by nbval
