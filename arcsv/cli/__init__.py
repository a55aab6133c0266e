"""A thin module for each command, imported only when the command is used."""
