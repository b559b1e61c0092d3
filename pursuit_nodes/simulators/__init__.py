"""The parts of the adapters for simulators that run as programs of their own."""
