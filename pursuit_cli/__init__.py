"""The `pursuit` command, a module per subcommand."""
