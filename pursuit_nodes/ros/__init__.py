"""What every node shares: base class, topics and conversions."""
