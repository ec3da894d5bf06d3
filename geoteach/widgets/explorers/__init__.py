"""The explorers, one a file. Each names its lesson."""
