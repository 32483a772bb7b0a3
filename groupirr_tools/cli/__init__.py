"""The command-line tools: parse, call the library, print."""
