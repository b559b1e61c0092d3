"""The game's parts, shared by the nodes, the offline simulator and the batch study."""
