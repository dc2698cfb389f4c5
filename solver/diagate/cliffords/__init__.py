"""Any logical Clifford as diagonal stages, and the group that the layers of both bases generate."""
