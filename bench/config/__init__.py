"""From command-line overrides and YAML files to validated settings."""
