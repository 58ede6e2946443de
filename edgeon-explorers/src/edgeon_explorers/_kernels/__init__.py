"""The explorers' inner loops."""
