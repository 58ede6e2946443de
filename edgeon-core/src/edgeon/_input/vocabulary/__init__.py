"""The words, units and spellings that planners use."""
