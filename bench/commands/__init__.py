"""One module per command. Each has `run(arguments) -> exit code`."""
