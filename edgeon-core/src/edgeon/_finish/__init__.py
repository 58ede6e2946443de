"""From a draft to a plan that holds in every hour and has its standbys."""
