"""The operator's page: its server, on a thread of its own, and what it shares with the node."""
