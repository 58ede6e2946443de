"""The inner loop of the search for standbys."""
