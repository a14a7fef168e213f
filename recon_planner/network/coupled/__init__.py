"""The network of a mission whose routes depend on each other's timing."""
