"""Reading networks. Each format has a folder, and what formats share lies beside them."""
