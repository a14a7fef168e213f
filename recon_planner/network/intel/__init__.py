"""The network of a mission under the `intel` objective."""
