"""A solution with its times under all rules, which can be changed and changed back cheaply."""
