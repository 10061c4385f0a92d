"""The command line. A command is a folder: its options and help, and beside them its work, which loads only to run."""
