"""From a scenario and its rules to the frozen arrays that searches work on."""
