"""What every node shares: base class, watchdogs, topics and conversions."""
