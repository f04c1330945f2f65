"""The files and small tables that users give to a command, other than test records."""
