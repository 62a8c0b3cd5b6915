"""The front end: files and networkx graphs become targets."""
